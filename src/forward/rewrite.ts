import { type HttpUrl, parseHttpUrl, splitTarget } from '../request/address.ts';
import { SCOPE_MEMBER } from '../request/fields.ts';
import { type HeaderLine, isHopByHop, linesOf } from '../request/header-lines.ts';
import type { MockRequest } from '../request/request.ts';
import type { ForwardPlan } from '../responses/forward.ts';
import { escapeBytes } from '../text/percent.ts';

// What changes in a request on its way to an upstream, and in the answer on its way back.

/** The connection to the upstream has its own. */
const OURS_TO_SET = new Set(['host', 'expect', 'via', 'content-length', 'x-mock-scope']);

const DOT_SEGMENT = /^(?:[^?#]*\/)?\.\.?(?:[/?#]|$)/;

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
  for (const line of endToEnd(linesOf(request.sent.rawHeaders))) {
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

/** What follows a prefix of whole segments. `undefined` if the path does not start with it. */
function after(prefix: string, path: string): string | undefined {
  return path.startsWith(prefix) && /^(?:[/?#]|$)/.test(path.slice(prefix.length))
    ? path.slice(prefix.length)
    : undefined;
}

/** How one request's URLs on this server and on its upstream correspond. */
export class Mapping {
  /** Where the request goes. */
  readonly url: HttpUrl;
  readonly #basePath: string;
  readonly #stripped: string;

  constructor(request: MockRequest, base: HttpUrl, stripPrefix: string) {
    const [basePath, baseQuery] = splitTarget(base.target);
    const rest = after(stripPrefix, request.path);
    const query = request.url.slice(request.path.length);
    this.#basePath = basePath.replace(/\/$/, '');
    this.#stripped = rest === undefined ? '' : stripPrefix;
    const path = this.#basePath + (rest ?? request.path) || '/';
    const target = path + baseQuery + (baseQuery === '' ? query : query.replace('?', '&'));
    this.url = { origin: base.origin, hostname: base.hostname, port: base.port, target };
  }

  /**
   * A Location for our client. One that leads into the upstream's base comes back under `baseUrl`, and any other leads
   * to where the upstream meant. `from` is the URL that gave it.
   */
  locationFor(location: string, from: HttpUrl, baseUrl: string): string {
    // A client resolves one like `next` rightly by itself.
    if (from === this.url && !/^(?:\/|[a-z][\w+.-]*:)/i.test(location) && !DOT_SEGMENT.test(location)) return location;
    const target = resolveUrl(location, from);
    if (!target) return location;
    const fragment = /#.*/s.exec(location)?.[0] ?? '';
    const rest = target.origin === this.url.origin ? after(this.#basePath, target.target) : undefined;
    if (rest === undefined) return /^https?:/i.test(location) ? location : target.origin + target.target + fragment;
    const rewritten = baseUrl + this.#stripped + rest + fragment;
    // It stays relative if it was, which also works behind a proxy that changes the Host.
    const relative = /^\/(?!\/)/.test(location) && /^https?:\/\/[^/]*(\/(?!\/).*)/s.exec(rewritten)?.[1];
    return relative || rewritten;
  }
}

/** `undefined` unless it leads to an http or https URL. */
export function resolveUrl(location: string, from: HttpUrl): HttpUrl | undefined {
  const text = escapeBytes(location);
  try {
    // `URL` would respell the path, so it only gets what has to be resolved.
    if (!DOT_SEGMENT.test(text)) {
      if (/^https?:\/\//i.test(text)) return parseHttpUrl(text);
      if (/^\/(?![/\\])/.test(text)) return parseHttpUrl(from.origin + text);
    }
    return parseHttpUrl(new URL(text, from.origin + from.target).href);
  } catch {
    return undefined;
  }
}
