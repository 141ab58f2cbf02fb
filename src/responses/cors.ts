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

/** With the lines of `corsLines`, it allows whatever was asked. */
export const PREFLIGHT_ANSWER = new MockResponse({ statusCode: 204, headers: [], body: '' });

/** The lines that let a page of any origin read an answer, but for those that the answer has already. */
export function corsLines(request: MockRequest, own: readonly HeaderLine[]): HeaderLine[] {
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

/** The user never wrote an upstream's CORS headers, and they may lock the page out, so ours take their place. */
export function withoutUpstreamCors(lines: readonly HeaderLine[], request: MockRequest): readonly HeaderLine[] {
  return first(request, 'origin') === '' ? lines : lines.filter((line) => !isCorsHeader(line));
}
