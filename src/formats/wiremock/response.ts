import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeHeaders } from '../../responses/describe.ts';
import { CONTROL_CHARACTERS } from '../../responses/headers.ts';
import type { Field } from '../common/field.ts';
import { headerValue, type SavedHeader } from '../common/saved-message.ts';
import type { ImportContext, Warn } from '../translation.ts';
import { bodyKeyOf, bodyOf } from './body.ts';
import { outboundHeaders, readHeaders } from './headers.ts';
import { hasTags, isTemplated, templateOptions, whyNotCallable } from './templates.ts';
import { delayOf } from './timing.ts';
import { pathTemplateOf } from './url.ts';
import { failingResponse } from './warnings.ts';

// Translates a stub's `response` into a native response definition.

const KEYS =
  `status statusMessage headers body jsonBody base64Body bodyFileName fixedDelayMilliseconds delayDistribution
  chunkedDribbleDelay fault transformers transformerParameters fromConfiguredStub proxyBaseUrl proxyUrlPrefixToRemove
  additionalProxyRequestHeaders removeProxyRequestHeaders originalRequest proxyUrl`.split(/\s+/);

const FAULTS = new Map<string, ResponseDefinition['fault']>([
  ['EMPTY_RESPONSE', 'close'],
  ['CONNECTION_RESET_BY_PEER', 'reset'],
  ['RANDOM_DATA_THEN_CLOSE', 'garbage'],
  ['MALFORMED_RESPONSE_CHUNK', 'truncate'],
]);

const hasTemplates = (lines: SavedHeader[]): boolean => lines.some(([, value]) => hasTags(value));

function forwardOf(response: Field, url: Field, rendersTemplates: boolean, warn: Warn): ResponseDefinition {
  const [removed, prefix, dribble] = ['removeProxyRequestHeaders', 'proxyUrlPrefixToRemove', 'chunkedDribbleDelay'].map(
    (key) => response.get(key),
  );
  if (dribble) warn(dribble, "a proxied body is sent at the upstream's pace");
  // WireMock sends only the first value of each additional header.
  const lines = [...new Map(outboundHeaders(response.get('additionalProxyRequestHeaders'), warn).reverse())].reverse();
  const forward = {
    url: url.text(),
    ...(prefix && { stripPrefix: prefix.text() }),
    ...(lines.length > 0 && { headers: describeHeaders(lines) }),
    ...(removed && { removeHeaders: removed.items().map((name) => name.text()) }),
  };
  return { forward, ...(rendersTemplates && (hasTags(url.text()) || hasTemplates(lines)) && { template: true }) };
}

function statusOf(response: Field): ResponseDefinition {
  const statusMessage = response.get('statusMessage')?.text().replace(CONTROL_CHARACTERS, ' ');
  const status = Math.trunc(response.get('status')?.number() ?? 0);
  return { statusCode: status > 0 ? status : 200, ...(statusMessage && { statusMessage }) };
}

/** Returns the field that would make every response fail, with the reason. */
function whyAlwaysFails(
  response: Field,
  delayMs: ResponseDefinition['delayMs'],
  rendersTemplates: boolean,
): [Field, string] | undefined {
  const { min = 0, max = min } = typeof delayMs === 'object' ? delayMs : {};
  if (max < min) return [response.require('delayDistribution'), 'its upper bound is below its lower one'];
  if (response.get('fault')) return undefined;
  const url = response.get('proxyBaseUrl');
  const issue = url && whyNotCallable(url.text(), rendersTemplates);
  if (url) return issue ? [url, issue] : undefined;
  const { statusCode = 200 } = statusOf(response);
  return statusCode < 200 || statusCode > 999
    ? [response.require('status'), `${statusCode} is no final status; use one from 200 to 999`]
    : undefined;
}

export function responseOf(request: Field, response: Field, context: ImportContext, warn: Warn): ResponseDefinition {
  response.allowOnly(KEYS);
  const rendersTemplates = isTemplated(response, context, warn);
  const delayMs = delayOf(response.get('fixedDelayMilliseconds')?.number() ?? 0, response.get('delayDistribution'));
  const issue = whyAlwaysFails(response, delayMs, rendersTemplates);
  if (issue) return failingResponse(...issue, warn);
  const delay = delayMs === undefined ? {} : { delayMs };
  const fault = response.get('fault');
  if (fault)
    return {
      fault: FAULTS.get(fault.text()) ?? fault.refuse(`must be one of ${[...FAULTS.keys()].join(', ')}`),
      ...delay,
    };

  const lines = readHeaders(response.get('headers'), warn, request.get('method')?.text() === 'HEAD');
  const url = response.get('proxyBaseUrl');
  if (!url && bodyKeyOf(response) === 'jsonBody' && headerValue(lines, 'content-type') === '')
    lines.push(['Content-Type', 'application/json']);
  const hasTemplatedHeaders = rendersTemplates && hasTemplates(lines);
  const bodyContext = {
    isTemplated: rendersTemplates,
    hasTemplatedHeaders,
    contentType: headerValue(lines, 'content-type'),
    files: context.wiremockFiles,
  };
  const definition: ResponseDefinition = {
    ...(!url && statusOf(response)),
    ...(lines.length > 0 && { headers: describeHeaders(lines) }),
    ...(url ? forwardOf(response, url, rendersTemplates, warn) : bodyOf(response, bodyContext)),
    ...delay,
  };
  if (!definition.template && !hasTemplatedHeaders) return definition;
  const options = templateOptions(response.get('transformerParameters'), pathTemplateOf(request));
  return { ...definition, template: true, wiremock: { ...options, ...definition.wiremock } };
}
