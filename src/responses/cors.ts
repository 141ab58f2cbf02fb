import { toWire } from '../lib/text/charset.ts';
import { type HeaderLine, isNamed } from '../request/header-lines.ts';
import type { MockRequest } from '../request/request.ts';
import { MockResponse } from './mock-response.ts';
import { isCorsHeader } from './upstream/headers.ts';

const first = (request: MockRequest, name: string): string => toWire(request.header(name)[0] ?? '');

export function isPreflight(request: MockRequest): boolean {
  return (
    request.method === 'OPTIONS' && !!first(request, 'origin') && !!first(request, 'access-control-request-method')
  );
}

/** The response to a preflight. `withCors` adds the headers that allow whatever was asked. */
export const PREFLIGHT_RESPONSE = new MockResponse({ statusCode: 204, headers: [], body: '' });

/** Lets a page of any origin read the response. `exposed` are the headers that the page is told it may read. */
export function withCors(response: MockResponse, request: MockRequest, exposed = response.headers): MockResponse {
  return response.with({ headers: [...response.headers, ...corsLines(request, exposed)] });
}

/** Returns the CORS headers that are not already among the response's `own`. */
function corsLines(request: MockRequest, own: readonly HeaderLine[]): HeaderLine[] {
  const origin = first(request, 'origin');
  if (origin === '') return [];
  // Names are listed, since `*` is no wildcard for a request with credentials.
  const exposed = new Set(own.map(([name]) => name).filter((name) => !/^(?:access-control-|set-cookie$)/i.test(name)));
  const particular: HeaderLine[] = isPreflight(request)
    ? [
        ['Access-Control-Allow-Methods', first(request, 'access-control-request-method')],
        ['Access-Control-Allow-Headers', toWire(request.header('access-control-request-headers').join(', '))],
        ['Access-Control-Allow-Private-Network', first(request, 'access-control-request-private-network')],
      ]
    : [['Access-Control-Expose-Headers', [...exposed].join(', ')]];
  const lines: HeaderLine[] = [
    ['Access-Control-Allow-Origin', origin],
    ['Access-Control-Allow-Credentials', 'true'],
    ...particular,
  ];
  const variesByOrigin = own
    .filter(isNamed('vary'))
    .some(([, value]) => /(?:^|,)\s*(?:origin|\*)\s*(?:,|$)/i.test(value));
  const added = lines.filter(([name, value]) => value !== '' && !own.some(isNamed(name.toLowerCase())));
  return variesByOrigin ? added : [...added, ['Vary', 'Origin']];
}

/** Drops an upstream's CORS headers: the user never wrote them, and they may lock the page out. */
export function withoutUpstreamCors(lines: readonly HeaderLine[], request: MockRequest): readonly HeaderLine[] {
  return first(request, 'origin') === '' ? lines : lines.filter((line) => !isCorsHeader(line));
}
