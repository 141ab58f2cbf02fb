import { isUint8Array } from 'node:util/types';
import { type TProperties, Type } from '@sinclair/typebox';
import type { Json } from '../../lib/json/value.ts';
import { check } from '../../lib/schema/check.ts';
import { keyPolicy, mapOf } from '../../lib/schema/types.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { TOKEN } from '../../lib/text/token.ts';
import { type HeaderLine, isNamed, linesOf } from '../../request/header-lines.ts';
import { encodeUrl } from '../../request/path.ts';
import type { RawRequest } from '../../request/request.ts';
import { ResponseDefinition } from '../../responses/definition.ts';
import { compileHeaders, type HeaderDefinitions, HeaderValue } from '../../responses/headers.ts';
import { bytesOf, type MockResponse } from '../../responses/mock-response.ts';
import type { MessageChanges, RequestChanges, ResponseChanges } from './types.ts';

const changesOf = (fields: TProperties) =>
  Type.Optional(
    Type.Object(
      {
        ...fields,
        headers: Type.Optional(mapOf({ ...HeaderValue, type: [...HeaderValue.type, 'null'] })),
        body: Type.Optional(Type.Unknown()),
        json: Type.Optional(Type.Unknown()),
      },
      keyPolicy({ closed: true, mistakes: { content: 'did you mean "body"?', status: 'did you mean "statusCode"?' } }),
    ),
  );

const response = changesOf({ statusCode: ResponseDefinition.properties.statusCode });
const request = changesOf({ method: Type.Optional(Type.String()), url: Type.Optional(Type.String()) });
const RESULTS = {
  request: Type.Object({ request, response }, keyPolicy({ closed: true })),
  response: Type.Object({ response }, keyPolicy({ closed: true })),
};

/** Validates a hook's result and returns its changes. A non-object, such as the result of `list.push(…)`, has none. */
export function parseHookResult(
  phase: 'request' | 'response',
  result: unknown,
): { request?: RequestChanges; response?: ResponseChanges } {
  // The `Request` and `Response` of fetch have no own keys, so they would be mistaken for "no change".
  if (['Request', 'Response'].includes((result as object | null)?.constructor?.name ?? '')) {
    throw ValidationError.at('', 'return plain data, such as {response: {statusCode: 401}}, not an object of fetch');
  }
  return typeof result === 'object' && result !== null ? (check(RESULTS[phase], result as Json, '', []) as object) : {};
}

function bodyOf({ body, json }: MessageChanges, pointer: string): Buffer | undefined {
  if (body === undefined) return json === undefined ? undefined : Buffer.from(JSON.stringify(json));
  if (json !== undefined) throw ValidationError.at(`${pointer}/json`, 'give "body" or "json", not both');
  if (typeof body === 'string' || isUint8Array(body)) return Buffer.from(body);
  throw ValidationError.at(`${pointer}/body`, 'must be a string or a Buffer; for an object, use "json"');
}

function mergeHeaders(
  lines: readonly HeaderLine[],
  { headers = {}, body, json }: MessageChanges,
  pointer: string,
): HeaderLine[] {
  const named = new Set(Object.keys(headers).map((name) => name.toLowerCase()));
  // These two headers describe the body that is being replaced.
  if (body !== undefined || json !== undefined) named.add('content-encoding').add('content-length');
  const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== null)) as HeaderDefinitions;
  const all = [
    ...lines.filter(([name]) => !named.has(name.toLowerCase())),
    ...compileHeaders(given, `${pointer}/headers`),
  ];
  const isTyped = all.some(
    (line) => isNamed('content-type')(line) && (named.has('content-type') || /json/i.test(line[1])),
  );
  if (json === undefined || isTyped) return all;
  return [...all.filter((line) => !isNamed('content-type')(line)), ['Content-Type', 'application/json']];
}

export function changeRequest(raw: RawRequest, changes: RequestChanges): RawRequest {
  const { method = raw.method, url = raw.url } = changes;
  if (!TOKEN.test(method)) throw ValidationError.at('/request/method', 'must be one method, such as GET');
  if (!url.startsWith('/')) throw ValidationError.at('/request/url', 'must begin with "/"');
  const body = bodyOf(changes, '/request');
  const headers = { ...(body && { 'Content-Length': body.length, 'Transfer-Encoding': null }), ...changes.headers };
  return {
    method,
    url: encodeUrl(url),
    rawHeaders: mergeHeaders(linesOf(raw.rawHeaders), { ...changes, headers }, '/request').flat(),
    body: body ?? raw.body,
    address: raw.address,
    ...(raw.socket && { scheme: raw.scheme, socket: raw.socket }),
  };
}

export function changeResponse(answer: MockResponse, changes: ResponseChanges): MockResponse {
  const { statusCode = answer.statusCode } = changes;
  const body = bodyOf(changes, '/response');
  const headers = mergeHeaders(answer.headers, changes, '/response');
  const type = typeof changes.body === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream';
  if (body?.length && !headers.some(isNamed('content-type'))) headers.push(['Content-Type', type]);
  const statusMessage = statusCode === answer.statusCode ? answer.statusMessage : undefined;
  return answer.with({ statusCode, statusMessage, headers, body: body ? bytesOf(body) : answer.body });
}
