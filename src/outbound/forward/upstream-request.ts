import { type HttpUrl, splitTarget } from '../../request/address.ts';
import { SCOPE_MEMBER } from '../../request/fields.ts';
import { type HeaderLine, isHopByHop, linesOf } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import type { ForwardPlan } from '../../responses/forward.ts';
import { afterPrefix, basePathOf } from '../../responses/upstream/url-map.ts';

// What changes in a request on its way to an upstream.

/** The connection to the upstream has its own. */
const OURS_TO_SET = new Set(['host', 'expect', 'via', 'content-length', 'x-mock-scope']);

/** Without the lines that describe one connection: the standard ones, and those that Connection names. */
export function endToEnd(lines: readonly HeaderLine[]): HeaderLine[] {
  let named: string[] = [];
  const kept = lines.filter(([name, value]) => {
    if (!isHopByHop(name)) return true;
    if (/^connection$/i.test(name) && !/^(?:keep-alive|close)$/i.test(value)) {
      named = [...named, ...value.toLowerCase().split(/\s*,\s*/)];
    }
    return false;
  });
  return named.length === 0 ? kept : kept.filter(([name]) => !named.includes(name.toLowerCase()));
}

export function upstreamHeaders(request: MockRequest, { headers, removedHeaders }: ForwardPlan): HeaderLine[] {
  const lines: HeaderLine[] = [];
  for (const line of endToEnd(linesOf(request.raw.rawHeaders))) {
    const name = line[0].toLowerCase();
    if (OURS_TO_SET.has(name) || removedHeaders.has(name)) continue;
    if (name !== 'baggage') lines.push(line);
    else {
      const others = line[1].split(',').filter((member) => !SCOPE_MEMBER.test(member));
      if (others.length > 0) lines.push([line[0], others.join().trim()]);
    }
  }
  lines.push(...headers);
  return lines;
}

/** Where a request goes under a base URL, and the prefix that was taken off its path on the way. */
export function upstreamUrl(
  request: MockRequest,
  base: HttpUrl,
  stripPrefix: string,
): { url: HttpUrl; stripped: string } {
  const [, baseQuery] = splitTarget(base.target);
  const rest = afterPrefix(stripPrefix, request.path);
  const query = request.url.slice(request.path.length);
  const path = basePathOf(base) + (rest ?? request.path) || '/';
  const target = path + baseQuery + (baseQuery === '' ? query : query.replace('?', '&'));
  const url = { origin: base.origin, hostname: base.hostname, port: base.port, target };
  return { url, stripped: rest === undefined ? '' : stripPrefix };
}
