import { type Json, stringifyJson } from '../../lib/json/value.ts';
import { headerFields, recordOf } from '../../request/fields.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { bufferOf, isStreamed, type MockResponse } from '../../responses/mock-response.ts';
import type { PluginRequest, PluginResponse } from './types.ts';

// Plugins get frozen copies, so that a write to one throws instead of being lost or corrupting a mock.

export function requestView(request: MockRequest, params: Params): PluginRequest {
  return Object.freeze({
    method: request.method,
    url: request.url,
    path: request.path,
    query: Object.freeze(Object.fromEntries(Array.from(request.query, ([name, values]) => [name, [...values]]))),
    headers: Object.freeze({ ...recordOf(request.headers) }),
    body: request.remember(requestView, () => Buffer.from(request.raw.body)),
    params: Object.freeze({ ...params }),
  });
}

export function responseView({ statusCode, headers, body: bytes }: MockResponse): PluginResponse {
  return Object.freeze({
    statusCode,
    headers: Object.freeze({ ...recordOf(headerFields(headers.flat())) }),
    body: isStreamed(bytes) ? undefined : Buffer.from(bufferOf(bytes)),
  });
}

/** Copies a value with ordinary numbers and objects, as `JSON.parse` returns them. */
export function plainValue(value: unknown): unknown {
  return typeof value === 'object' ? JSON.parse(stringifyJson(value as Json)) : value;
}
