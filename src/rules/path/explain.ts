import { quote } from '../../lib/text/quote.ts';
import { commonPrefixLength } from '../../lib/text/similarity.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Mismatch } from '../condition.ts';
import { DISTANCE, pathDistance } from '../distance.ts';

type Fits = (segments: readonly string[]) => boolean;

/** Returns a hint if the path would match except for one common mistake. */
function hintFor({ segments, path }: MockRequest, wanted: string, fits: Fits): string | undefined {
  const last = segments.length - 1;
  if (segments[last] === '' && fits(segments.slice(0, last))) return 'the request has a trailing slash';
  if (fits([...segments, ''])) return 'the request lacks the trailing slash';
  if (path.includes('//') && fits(segments.filter((text, index) => text !== '' || index === last))) {
    return 'the request has a doubled slash';
  }
  if (/%2f/i.test(path) && fits(segments.join('/').split('/'))) return '%2F does not separate segments';
  if (fits(['mock', ...segments])) return 'rules see the path after /mock, so leave /mock out of the rule';
  if (segments[0] === 'mock' && fits(segments.slice(1))) return 'the request has /mock twice';
  return wanted.toLowerCase() === segments.join('/').toLowerCase() ? 'only the letter case differs' : undefined;
}

/** `wanted` is the matching path that is nearest to the request's, decoded and without its leading slash. */
export function pathMismatch(rule: string, value: string, request: MockRequest, wanted: string, fits: Fits): Mismatch {
  const expected = value.startsWith('/') ? value : `/${value}`;
  const first = commonPrefixLength(expected, request.path);
  const hint = hintFor(request, wanted, fits);
  const distance = hint ? DISTANCE.pathTypo : pathDistance(wanted, request.segments.join('/'));
  return { rule, expected: quote(expected, first), got: quote(request.path, first), hint, distance, isPath: true };
}
