import { type HttpUrl, splitTarget } from '../../request/address.ts';
import { SCOPE_MEMBER } from '../../request/fields.ts';
import { type HeaderLine, isHopByHop, isNamed, linesOf } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import type { ForwardPlan } from '../../responses/forward.ts';
import { afterPrefix, basePathOf } from '../../responses/upstream/url-map.ts';

// Builds the URL and the headers of the request that is sent to an upstream.

/** These headers are not copied from the client's request, since they only apply to the hop to this server. */
const NOT_FORWARDED = new Set(['host', 'expect', 'via', 'content-length', 'x-mock-scope']);

/** Drops the hop-by-hop headers: the standard ones, and those that the Connection header names. */
export function endToEndHeaders(lines: readonly HeaderLine[]): HeaderLine[] {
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
  for (const line of endToEndHeaders(linesOf(request.raw.rawHeaders))) {
    const name = line[0].toLowerCase();
    if (NOT_FORWARDED.has(name) || removedHeaders.has(name)) continue;
    if (name !== 'baggage') lines.push(line);
    else {
      const others = line[1].split(',').filter((member) => !SCOPE_MEMBER.test(member));
      if (others.length > 0) lines.push([line[0], others.join().trim()]);
    }
  }
  lines.push(...headers);
  return lines;
}

/** A mock that always compresses needs the upstream's whole body, uncompressed. The mock's own headers still win. */
export function askingForPlainBody(plan: ForwardPlan): ForwardPlan {
  const hasOwn = plan.headers.some(isNamed('accept-encoding'));
  return {
    ...plan,
    headers: hasOwn ? plan.headers : [...plan.headers, ['Accept-Encoding', 'identity']],
    removedHeaders: new Set([...plan.removedHeaders, 'accept-encoding', 'range', 'if-range']),
  };
}

/** Returns the request's URL under a base URL, and the prefix that was stripped from its path. */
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
