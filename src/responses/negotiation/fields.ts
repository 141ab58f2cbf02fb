// Adjusts a response's headers and trailers when its body is compressed, cut or left out.
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import type { MockResponse } from '../mock-response.ts';

/** Clients check a body against these fields. A checksum under any other name is sent as written. */
export const CHECKSUM = /^(?:content-md5|(?:content-|repr-)?digest|x-amz-checksum-.*|x-goog-hash)$/i;
const OF_BODY = /^(?:content-(?:type|length|encoding|language|range|disposition)|transfer-encoding)$/i;
const OF_CACHING = /^(?:cache-control|expires)$/i;

/** Removes the headers and the trailers whose names match any of the patterns. */
export function withoutFields(response: MockResponse, ...patterns: RegExp[]): MockResponse {
  const isKept = ([name]: HeaderLine): boolean => !patterns.some((pattern) => pattern.test(name));
  const trailers = response.trailers?.filter(isKept);
  return response.with({ headers: response.headers.filter(isKept), trailers: trailers?.length ? trailers : undefined });
}

export function withHeader(response: MockResponse, line: HeaderLine): MockResponse {
  return response.with({ headers: [...response.headers, line] });
}

/** Adds an item to a header that is a list, on the header's last line if it has one. */
export function withListItem(response: MockResponse, name: string, item: string): MockResponse {
  const last = response.headers.filter(isNamed(name.toLowerCase())).at(-1);
  if (!last) return withHeader(response, [name, item]);
  const headers = response.headers.map((line): HeaderLine => (line === last ? [line[0], `${line[1]}, ${item}`] : line));
  return response.with({ headers });
}

/** Returns the items of a header that is a list, in lower case. */
export function listItems({ headers }: MockResponse, lowerCaseName: string): string[] {
  return (
    joinedValues(headers, lowerCaseName)
      .toLowerCase()
      .match(/[^\s,]+/g) ?? []
  );
}

/** Turns a response into a 304, 412 or 416. It keeps its delay, and the headers that are not about its body. */
export function withoutBody(response: MockResponse, statusCode: number, ...added: HeaderLine[]): MockResponse {
  // A cache must not store an error for as long as it would have stored the body.
  const { headers, delivery } = withoutFields(response, OF_BODY, CHECKSUM, ...(statusCode === 304 ? [] : [OF_CACHING]));
  return response.with({
    statusCode,
    statusMessage: undefined,
    headers: [...headers, ...added],
    body: '',
    trailers: undefined,
    // The only fault that comes this far is `truncate`, which needs a body.
    delivery: delivery && { ...delivery, fault: undefined },
  });
}
