import { stringifyJson } from '../../lib/json/value.ts';
import { decodeBase64 } from '../../lib/text/base64.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody } from '../../responses/describe.ts';
import { rendersBodyFiles, templateTextOf } from '../../responses/wiremock-body.ts';
import { unicodeEscape } from '../../rules/wiremock/java-text.ts';
import type { Field } from '../common/field.ts';
import type { BodyFolder } from '../translation.ts';
import { hasTags } from './templates.ts';
import { dribbleIn, inChunks } from './timing.ts';

interface BodyContext {
  /** True if templating is turned on for the stub. */
  isTemplated: boolean;
  /** True if a header has template tags, which makes the mock a template whatever its body is. */
  hasTemplatedHeaders: boolean;
  contentType: string;
  files: BodyFolder;
}

/** Returns the key that holds the body. The keys are in the order in which WireMock looks for them. */
export const bodyKeyOf = (response: Field): string | undefined =>
  ['body', 'jsonBody', 'base64Body', 'bodyFileName'].find((key) => response.get(key));

/** Serializes JSON as WireMock does, which escapes the characters beyond 16 bits, such as emoji. */
const jsonText = ({ value }: Field): string => stringifyJson(value).replace(/[\ud800-\udfff]/g, unicodeEscape);

/** Unescapes the double-quoted strings in the template tags of a serialized `jsonBody`. WireMock fails on them. */
function jsonTemplate(text: string): string {
  return text.replace(/\{\{(?:[^'"{}\\]|'[^']*'|\\"(?:[^"\\]|\\[^"])*\\")*\}\}/g, (tag) =>
    tag.replace(/'[^']*'|\\"(?:[^"\\]|\\[^"])*\\"/g, (string) =>
      string.startsWith("'") ? string : string.replace(/\\(["\\])/g, '$1'),
    ),
  );
}

/** A body that is built for each request must be split into chunks then too, so it keeps `chunkedDribbleDelay`. */
function withChunkedDelay(response: Field, body: ResponseDefinition): ResponseDefinition {
  const chunkedDribbleDelay = dribbleIn(response);
  return chunkedDribbleDelay ? { ...body, wiremock: { ...body.wiremock, chunkedDribbleDelay } } : body;
}

function fileBody(
  response: Field,
  field: Field,
  { isTemplated, hasTemplatedHeaders, files }: BodyContext,
): ResponseDefinition {
  const name = field.text();
  if (name === '') return {};
  const readPerRequest = (): ResponseDefinition =>
    withChunkedDelay(response, {
      ...(isTemplated && { template: true }),
      wiremock: { bodyFileName: name, folder: files.pathOf('.') },
    });
  if ((isTemplated && hasTags(name)) || files.isMissing(name)) return readPerRequest();
  const read = (): Buffer => field.parse('the body file cannot be used', files.read);
  const content =
    isTemplated && rendersBodyFiles(response.get('transformerParameters')?.value) ? templateTextOf(read()) : undefined;
  if (content !== undefined) return withChunkedDelay(response, { content, template: true });
  const dribble = dribbleIn(response);
  if (dribble) return inChunks(read(), dribble);
  // Templated headers make the mock a template, and a template's `file` would be decoded and rendered.
  return hasTemplatedHeaders ? readPerRequest() : { file: files.pathOf(name) };
}

/** Translates a response's body. The result has `template` set if the body is a template. */
export function bodyOf(response: Field, context: BodyContext): ResponseDefinition {
  const key = bodyKeyOf(response);
  if (key === undefined) return {};
  const field = response.require(key);
  if (key === 'bodyFileName') return fileBody(response, field, context);
  const dribble = dribbleIn(response);
  if (key === 'base64Body') {
    const bytes = field.parse('not valid base64', decodeBase64);
    if (dribble) return inChunks(bytes, dribble);
    return context.hasTemplatedHeaders
      ? { base64: bytes.toString('base64') }
      : describeBody(bytes, context.contentType);
  }
  const text = key === 'body' ? field.text() : jsonText(field);
  if (context.isTemplated && hasTags(text))
    return withChunkedDelay(response, { content: key === 'body' ? text : jsonTemplate(text), template: true });
  if (dribble) return inChunks(Buffer.from(text), dribble);
  return key === 'jsonBody' && text === stringifyJson(field.value) ? { json: field.value } : { content: text };
}
