import { isUtf8 } from 'node:buffer';
import { stringifyJson } from '../../json/value.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody, describeHeaders } from '../../responses/describe.ts';
import { decodeBase64 } from '../../text/base64.ts';
import type { Field } from '../field.ts';
import { headerIn, replayableLines } from '../saved-message.ts';
import type { Surroundings } from '../translation.ts';
import { Templater } from './template/templater.ts';
import { delayOf, dribbled } from './timing.ts';

const KEYS =
  `status statusMessage headers body jsonBody base64Body bodyFileName fixedDelayMilliseconds delayDistribution
  chunkedDribbleDelay fault transformers transformerParameters fromConfiguredStub proxyBaseUrl proxyUrlPrefixToRemove
  additionalProxyRequestHeaders removeProxyRequestHeaders`.split(/\s+/);

const FAULTS = new Map<string, ResponseDefinition['fault']>([
  ['EMPTY_RESPONSE', 'close'],
  ['CONNECTION_RESET_BY_PEER', 'reset'],
  ['RANDOM_DATA_THEN_CLOSE', 'garbage'],
  ['MALFORMED_RESPONSE_CHUNK', 'truncate'],
]);

/** Spring Cloud Contract names itself in every stub, for the helpers that it adds. */
const KNOWN_TRANSFORMERS = ['response-template', 'spring-cloud-contract'];

interface BodyContext {
  templater: Templater;
  contentType: string;
  files: Surroundings['wiremockFiles'];
  /** In place of a `bodyFileName` that is a template. */
  fileName: string | undefined;
}

function bodyOf(response: Field, { templater, contentType, files, fileName }: BodyContext): ResponseDefinition {
  const [text, base64, json, file] = ['body', 'base64Body', 'jsonBody', 'bodyFileName'].map((key) => response.get(key));
  const field = text ?? base64 ?? json ?? file;
  if (!field) return {};
  const dribble = response.get('chunkedDribbleDelay');
  const inFiles = <T>(use: (name: string) => T): T =>
    field.parse('the body file cannot be used', (name) => use(fileName ?? name));
  const rendersFile =
    templater.isOn && !response.get('transformerParameters')?.get('disableBodyFileTemplating')?.isOn();
  if (field === file && !dribble && !rendersFile && !templater.isUsed) return { file: inFiles(files.pathOf) };

  let bytes: Buffer;
  if (field === file) bytes = inFiles(files.read);
  else if (field === base64) bytes = field.parse('not valid base64', decodeBase64);
  else bytes = Buffer.from(field === json ? stringifyJson(field.value) : field.text());
  const source = isUtf8(bytes) ? bytes.toString() : '';
  if (templater.isTemplate(source) && (field !== file || rendersFile)) {
    dribble?.refuse('a template cannot be sent in chunks');
    return {
      content: templater.translate(source, field, { isJson: /json/i.test(contentType), isInJsonText: field === json }),
    };
  }
  if (dribble) return dribbled(bytes, dribble);
  if (source.includes('{{') && templater.isUsed) return { base64: bytes.toString('base64') };
  if (field === file) return { file: inFiles(files.pathOf) };
  return field === json
    ? { json: field.value }
    : field === text
      ? { content: source }
      : describeBody(bytes, contentType);
}

function forwardOf(response: Field, url: Field): ResponseDefinition {
  if (url.text().includes('{{')) url.refuse('a URL to proxy to cannot be a template');
  const [headers, removed, prefix] = [
    'additionalProxyRequestHeaders',
    'removeProxyRequestHeaders',
    'proxyUrlPrefixToRemove',
  ].map((key) => response.get(key));
  const lines = new Templater(undefined).lines(headers);
  if (lines.some(([, value]) => value.includes('{{'))) headers?.refuse('these headers cannot be templates');
  const forward = {
    url: url.text(),
    ...(prefix && { stripPrefix: prefix.text() }),
    ...(headers && { headers: describeHeaders(lines) }),
    ...(removed && { removeHeaders: removed.items().map((name) => name.text()) }),
  };
  return { forward };
}

export function isTemplated(response: Field, { wiremockTemplates }: Surroundings): boolean {
  const transformers = response.get('transformers')?.items() ?? [];
  for (const one of transformers)
    if (!KNOWN_TRANSFORMERS.includes(one.text())) one.refuse('this transformer is Java code; write it as a plugin');
  return wiremockTemplates || transformers.some((one) => one.text() === KNOWN_TRANSFORMERS[0]);
}

export function responseOf(
  response: Field,
  surroundings: Surroundings,
  isHead: boolean,
  fileName?: string,
): ResponseDefinition {
  response.allow(KEYS);
  const parameters = response.get('transformerParameters')?.value ?? null;
  const templater = new Templater(isTemplated(response, surroundings) ? { root: 'request', parameters } : undefined);
  const delayMs = delayOf(response.get('fixedDelayMilliseconds')?.number() ?? 0, response.get('delayDistribution'));
  const delay = delayMs === undefined ? {} : { delayMs };
  const fault = response.get('fault');
  if (fault)
    return {
      fault: FAULTS.get(fault.text()) ?? fault.refuse(`must be one of ${[...FAULTS.keys()].join(', ')}`),
      ...delay,
    };

  const lines = replayableLines(templater.lines(response.get('headers')), isHead);
  const url = response.get('proxyBaseUrl');
  const isJson = !url && response.get('jsonBody') && !response.get('body');
  if (isJson && headerIn(lines, 'content-type') === '') lines.push(['Content-Type', 'application/json']);
  const context = {
    templater,
    contentType: headerIn(lines, 'content-type'),
    files: surroundings.wiremockFiles,
    fileName,
  };
  const statusMessage = response.get('statusMessage')?.text();
  const definition: ResponseDefinition = url ? {} : { statusCode: response.get('status')?.number() || 200 };
  if (statusMessage && !url) definition.statusMessage = statusMessage;
  if (lines.length > 0) definition.headers = describeHeaders(lines);
  Object.assign(definition, url ? forwardOf(response, url) : bodyOf(response, context), delay);
  if (templater.isUsed) definition.template = true;
  return definition;
}
