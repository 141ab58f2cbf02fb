// Evaluates a request's If-… headers against a response's ETag and Last-Modified (RFC 9110, section 13).
import { toWire } from '../../lib/text/charset.ts';
import { type HeaderLine, isNamed } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';

/** Tags without quotes are accepted too, since a mock's own ETag may lack them. */
const ENTITY_TAG = /(?:W\/)?"[^"]*"|[^\s,]+/g;
/** These are the three forms of an HTTP date. `Date.parse` alone would take almost any text for a date. */
const HTTP_DATE =
  /^[A-Z][a-z]+(?:, \d\d[ -][A-Z][a-z]{2}[ -]\d{2,4} \d\d:\d\d:\d\d GMT| [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4})$/;

/** Returns all lines of a request's header as one, in the form in which response headers are kept. */
export const requestHeader = (request: MockRequest, name: string): string => toWire(request.header(name).join(', '));

const responseHeader = (headers: readonly HeaderLine[], name: string): string =>
  headers.find(isNamed(name))?.[1].trim() ?? '';

const isWeak = (tag: string): boolean => tag.startsWith('W/');
const opaqueOf = (tag: string): string => (isWeak(tag) ? tag.slice(2) : tag);
const tagsIn = (list: string): string[] => [list, ...(list.match(ENTITY_TAG) ?? [])];

/** Returns NaN for text that is no HTTP date. Every comparison with NaN is false, so such a date is ignored. */
const timeOf = (text: string): number =>
  HTTP_DATE.test(text) ? Date.parse(text.endsWith('GMT') ? text : `${text} GMT`) : Number.NaN;

/** Returns the status to send in place of the response to a GET or HEAD, or `undefined` if the preconditions hold. */
export function failedPrecondition(request: MockRequest, headers: readonly HeaderLine[]): 304 | 412 | undefined {
  const etag = responseHeader(headers, 'etag');
  const modified = timeOf(responseHeader(headers, 'last-modified'));
  const ifMatch = requestHeader(request, 'if-match');
  const hasChanged = ifMatch
    ? ifMatch !== '*' && (isWeak(etag) || !tagsIn(ifMatch).includes(etag))
    : modified > timeOf(requestHeader(request, 'if-unmodified-since'));
  if (hasChanged) return 412;
  const ifNoneMatch = requestHeader(request, 'if-none-match');
  const isUnchanged = ifNoneMatch
    ? ifNoneMatch === '*' || tagsIn(ifNoneMatch).map(opaqueOf).includes(opaqueOf(etag))
    : modified <= timeOf(requestHeader(request, 'if-modified-since'));
  return isUnchanged ? 304 : undefined;
}

/** Tells whether If-Range lets the Range apply. It must be absent, or repeat a strong ETag or the Last-Modified. */
export function ifRangeHolds(request: MockRequest, headers: readonly HeaderLine[]): boolean {
  const ifRange = requestHeader(request, 'if-range');
  if (ifRange === '') return true;
  return !isWeak(ifRange) && ['etag', 'last-modified'].some((name) => responseHeader(headers, name) === ifRange);
}
