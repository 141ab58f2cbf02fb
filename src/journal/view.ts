// How a journal entry is shown in the control API and in its event stream.
import { isUtf8 } from 'node:buffer';
import { type Static, Type } from '@sinclair/typebox';
import { mapOf, oneOfTypes } from '../lib/schema/types.ts';
import { headerFields, recordOf } from '../request/fields.ts';
import { MockRequest, NO_BODY } from '../request/request.ts';
import { Fault } from '../responses/definition.ts';
import { type Bytes, bufferOf } from '../responses/mock-response.ts';
import { ForwardOutcome, WebhookOutcome } from './outbound-calls.ts';
import type { JournalEntry } from './slot.ts';

const OneOrMore = oneOfTypes<string | string[]>(['string', 'array'], { items: Type.String() });

const message = {
  headers: mapOf(OneOrMore, { description: 'Names are in lower case. A header sent more than once has a list.' }),
  body: Type.Optional(Type.String({ description: 'The body as sent, if it is UTF-8.' })),
  bodyBase64: Type.Optional(Type.String({ description: 'The body as sent, if it is not UTF-8.' })),
  bodyTruncated: Type.Optional(Type.Boolean()),
};

const ResponseView = Type.Object(
  {
    statusCode: Type.Integer({
      description: '0 for a fault that sends no status, and while the request waits for its response.',
    }),
    ...message,
    headers: Type.Optional(message.headers),
    fault: Type.Optional(Fault),
    pending: Type.Optional(Type.Boolean({ description: 'It is still delayed, streaming or hanging.' })),
    aborted: Type.Optional(Type.Boolean({ description: 'The connection closed before it was all sent.' })),
  },
  {
    description:
      'A body that `compress` compressed is shown uncompressed. Older entries lose their headers and bodies first.',
  },
);

export const RequestView = Type.Object({
  id: Type.Integer({ description: 'Grows with each request, and does not start again after a reset.' }),
  time: Type.String({ format: 'date-time' }),
  scope: oneOfTypes<string | null>(['string', 'null']),
  method: Type.String(),
  origin: Type.Optional(Type.String({ description: 'The host that it was addressed to, if not this server itself.' })),
  url: Type.String({ description: 'The path after /mock and the query, as sent.' }),
  path: Type.String(),
  query: mapOf(Type.Array(Type.String())),
  ...message,
  params: mapOf(OneOrMore, { description: 'The captures of the path.' }),
  mock: oneOfTypes<string | null>(['string', 'null'], { description: 'The id of the mock that answered.' }),
  answeredBy: Type.Optional(
    Type.String({ description: 'What answered in place of a mock: `cors`, `forward`, or `plugin <name>`.' }),
  ),
  response: ResponseView,
  durationMs: Type.Number(),
  forwarded: Type.Optional(ForwardOutcome),
  webhooks: Type.Optional(Type.Array(WebhookOutcome)),
});

export type RequestView = Static<typeof RequestView>;

function bodyOf(
  body: Buffer,
  bodyTruncated: boolean | undefined,
): Pick<RequestView, 'body' | 'bodyBase64' | 'bodyTruncated'> {
  if (!bodyTruncated) return isUtf8(body) ? { body: body.toString() } : { bodyBase64: body.toString('base64') };
  // Truncation may have split a UTF-8 character.
  const text = [0, 1, 2, 3].map((lost) => body.subarray(0, body.length - lost)).find((bytes) => isUtf8(bytes));
  return text ? { body: text.toString(), bodyTruncated } : { bodyBase64: body.toString('base64'), bodyTruncated };
}

function responseOf(entry: JournalEntry): RequestView['response'] {
  const { method, statusCode, response, isResponseTruncated, fault, state } = entry;
  // The mock's own framing headers are left out, since the server replaces them when it sends the response.
  const lines = response?.headers.filter(([name]) => !/^(?:content-length|transfer-encoding)$/i.test(name));
  const isHead = method.toUpperCase() === 'HEAD';
  return {
    statusCode,
    ...(lines && { headers: recordOf(headerFields(lines.flat())) }),
    ...(response && (isHead ? { body: '' } : bodyOf(bufferOf(response.body as Bytes), isResponseTruncated))),
    fault,
    ...(state !== 'sent' && { [state]: true }),
  };
}

const BRIEF_LENGTH = 1024;

export const Brevity = Type.Object({
  brief: Type.Optional(
    Type.Boolean({
      description: `Leave out headers, bodies, \`query\` and \`params\`, and cut \`url\` and \`path\` at ${BRIEF_LENGTH} characters.`,
    }),
  ),
});

/** Returns a view without headers and bodies, which stays small however large the request is. */
export function briefViewOf(entry: JournalEntry, scope: string | null): RequestView {
  const url = entry.url.slice(0, BRIEF_LENGTH);
  const view = viewOf({ ...entry, url, rawHeaders: [], body: NO_BODY, response: undefined, capture: undefined }, scope);
  return Object.assign(view, { query: {}, body: undefined, bodyTruncated: undefined });
}

export function viewOf(entry: JournalEntry, scope: string | null): RequestView {
  const request = new MockRequest(entry, 0);
  const { url, path, query, headers } = request;
  return {
    id: entry.id,
    time: new Date(entry.time).toISOString(),
    scope,
    method: entry.method,
    origin: entry.address?.origin,
    url,
    path,
    query: Object.fromEntries(query),
    headers: recordOf(headers),
    ...bodyOf(entry.body, entry.bodyTruncated),
    params: entry.capture?.(request) ?? {},
    mock: entry.mock,
    answeredBy: entry.answeredBy,
    response: responseOf(entry),
    durationMs: Math.round(entry.durationMs * 1000) / 1000,
    ...entry.outboundCalls,
  };
}
