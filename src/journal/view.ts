import { isUtf8 } from 'node:buffer';
import { type Static, Type } from '@sinclair/typebox';
import { MockRequest } from '../request/request.ts';
import { mapOf, oneOfTypes } from '../schema/types.ts';
import type { Entry } from './journal.ts';

const OneOrMore = oneOfTypes<string | string[]>(['string', 'array'], { items: Type.String() });

export const RequestView = Type.Object({
  id: Type.Integer({ description: 'Grows with each request, and does not start again after a reset.' }),
  time: Type.String({ format: 'date-time' }),
  scope: oneOfTypes<string | null>(['string', 'null']),
  method: Type.String(),
  url: Type.String({ description: 'The path after /mock and the query, as sent.' }),
  path: Type.String(),
  query: mapOf(Type.Array(Type.String())),
  headers: mapOf(OneOrMore, { description: 'Names are in lower case. A header sent more than once has a list.' }),
  body: Type.Optional(Type.String({ description: 'The body as sent, if it is UTF-8.' })),
  bodyBase64: Type.Optional(Type.String({ description: 'The body as sent, if it is not UTF-8.' })),
  bodyTruncated: Type.Optional(Type.Boolean()),
  params: mapOf(OneOrMore, { description: 'The captures of the path.' }),
  mock: oneOfTypes<string | null>(['string', 'null'], { description: 'The id of the mock that answered.' }),
  response: Type.Object({ statusCode: Type.Integer() }),
  durationMs: Type.Number(),
});

export type RequestView = Static<typeof RequestView>;

function bodyOf({ body, bodyTruncated }: Entry): Pick<RequestView, 'body' | 'bodyBase64' | 'bodyTruncated'> {
  if (!bodyTruncated) return isUtf8(body) ? { body: body.toString() } : { bodyBase64: body.toString('base64') };
  // The cut may have split a character.
  const text = [0, 1, 2, 3].map((lost) => body.subarray(0, body.length - lost)).find((bytes) => isUtf8(bytes));
  return text ? { body: text.toString(), bodyTruncated } : { bodyBase64: body.toString('base64'), bodyTruncated };
}

export function viewOf(entry: Entry): RequestView {
  const request = new MockRequest(entry, 0);
  const { url, path, query, headers } = request;
  const oneOrMore = ([name, values]: [string, string[]]) => [name, values.length === 1 ? values[0] : values];
  return {
    id: entry.id,
    time: new Date(entry.time).toISOString(),
    scope: null,
    method: entry.method,
    url,
    path,
    query: Object.fromEntries(query),
    headers: Object.fromEntries(Array.from(headers, oneOrMore)),
    ...bodyOf(entry),
    params: entry.capture?.(request) ?? {},
    mock: entry.mock,
    response: { statusCode: entry.statusCode },
    durationMs: Math.round(entry.durationMs * 1000) / 1000,
  };
}
