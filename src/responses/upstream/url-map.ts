import { escapeBytes } from '../../lib/text/percent.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { type Host, type HttpUrl, parseHttpUrl, splitTarget } from '../../request/address.ts';

const DOT_SEGMENT = /^(?:[^?#]*\/)?\.\.?(?:[/?#]|$)/;
/** A regex for what precedes an XML namespace name, which looks like a URL but must not be rewritten. */
export const XML_NAMESPACE = `(?:xmlns(?::[\\w.-]{1,40})?|namespace)=\\\\?["']`;
/** The path prefix for a URL outside the base URL, which keeps it from matching the recording of one inside. */
const OUTSIDE = '/outside-the-base-url';

/** Returns what follows a prefix of whole segments, or `undefined` if the path does not start with the prefix. */
export function afterPrefix(prefix: string, path: string): string | undefined {
  return path.startsWith(prefix) && /^(?:[/?#]|$)/.test(path.slice(prefix.length))
    ? path.slice(prefix.length)
    : undefined;
}

/** Returns the path of a base URL, without a trailing slash. */
export const basePathOf = ({ target }: HttpUrl): string => splitTarget(target)[0].replace(/\/$/, '');

/** Returns `undefined` unless the reference resolves to an http or https URL. */
export function resolveUrl(reference: string, from: HttpUrl): HttpUrl | undefined {
  const text = escapeBytes(reference);
  try {
    // `URL` would normalise the path, so it is used only for references that need resolving.
    if (!DOT_SEGMENT.test(text)) {
      if (/^https?:\/\//i.test(text)) return parseHttpUrl(text);
      if (/^\/(?![/\\])/.test(text)) return parseHttpUrl(from.origin + text);
    }
    return parseHttpUrl(new URL(text, from.origin + from.target).href);
  } catch {
    return undefined;
  }
}

export interface UrlMapOptions {
  /** The upstream's base URL. */
  base: HttpUrl;
  /** The URL on this server that corresponds to `base`. */
  ownBase: string;
  /** The URL that gave the response, against which relative references are resolved. */
  from: HttpUrl;
  /** Redirects were followed, so `from` is not the URL that the client asked for. */
  wasRedirected?: boolean;
  /** URLs on these hosts are rewritten even outside the base URL, so that a replay never calls the real host. */
  capturedHosts?: readonly Host[];
}

const hasDefaultPort = ({ port }: Host): boolean => port === 80 || port === 443;

/** The default http and https ports of a host count as one service, but any other port is a different one. */
export const isSameHost = (a: Host, b: Host): boolean =>
  a.hostname === b.hostname && (a.port === b.port || (hasDefaultPort(a) && hasDefaultPort(b)));

/** Turns the URLs in an upstream's response into URLs that lead back to this server. */
export class UrlMap {
  readonly #options: UrlMapOptions;
  readonly #basePath: string;
  readonly #ownBase: string;
  #finder: RegExp | undefined;

  constructor(options: UrlMapOptions) {
    this.#options = options;
    this.#basePath = basePathOf(options.base);
    // The Host and the scope's name come from the client, so they are escaped to be safe in a body of any type.
    this.#ownBase = options.ownBase.replace(/["&'<>\\`\s]/g, (unsafe) => `%${Buffer.from(unsafe).toString('hex')}`);
  }

  /** Rewrites a header's URL, which may be relative. A URL that does not map to this server is made absolute. */
  reference(written: string): string {
    const { from, wasRedirected } = this.#options;
    // A client resolves a path-relative reference, such as `next`, correctly by itself.
    if (!wasRedirected && !/^(?:\/|[a-z][\w+.-]*:)/i.test(written) && !DOT_SEGMENT.test(written)) return written;
    const target = resolveUrl(written, from);
    if (!target) return written;
    const fragment = /#.*/s.exec(written)?.[0] ?? '';
    const rest = this.#localTargetOf(target);
    if (rest === undefined) return /^https?:/i.test(written) ? written : target.origin + target.target + fragment;
    const rewritten = this.#ownBase + rest + fragment;
    // A relative reference stays relative, so that it also works behind a proxy that changes the Host.
    const relative = /^\/(?!\/)/.test(written) && /^https?:\/\/[^/]*(\/(?!\/).*)/s.exec(rewritten)?.[1];
    return relative || rewritten;
  }

  /** Rewrites the absolute URLs in a text, including those whose slashes are escaped for JSON or HTML. */
  inText(text: string): string {
    this.#finder ??= this.#createFinder();
    return text.replace(this.#finder, (found, slash: string) => {
      const written = found.replaceAll(slash, '/');
      const target = resolveUrl(written, this.#options.from);
      const rest = target && this.#localTargetOf(target);
      if (rest === undefined) return found;
      const isBareHost = rest === '/' && !written.endsWith('/');
      return (this.#ownBase + (isBareHost ? '' : rest)).replaceAll('/', slash);
    });
  }

  /** Returns the path and query that the URL has on this server, or `undefined` if it does not map to this server. */
  #localTargetOf(target: HttpUrl): string | undefined {
    const { base, capturedHosts = [] } = this.#options;
    const isCaptured = capturedHosts.some((host) => isSameHost(host, target));
    const isOnBase = target.origin === base.origin || (isCaptured && isSameHost(base, target));
    const inBase = isOnBase ? afterPrefix(this.#basePath, target.target) : undefined;
    if (inBase !== undefined || !isCaptured) return inBase;
    return isOnBase ? OUTSIDE + target.target : target.target;
  }

  /** Builds a regex for the start of a URL: its scheme, if any, its host, and the base path, if that follows. */
  #createFinder(): RegExp {
    const { base, capturedHosts = [] } = this.#options;
    const names = [base, ...capturedHosts].map(({ hostname }) => escapeRegex(hostname)).join('|');
    const path = this.#basePath.split('/').map(escapeRegex).join('\\1');
    // A letter may come before the scheme as the end of an escape, such as JSON's `\n` or `\u003c`.
    const scheme = `https?:(?<=(?:^|\\W|\\\\[nrt]|\\\\u[\\da-f]{4})https?:)(?<!${XML_NAMESPACE}https?:)`;
    const start = `(?:${scheme}|(?<=["'(=]))(\\\\?/|\\\\u002f|&#x2f;|&#47;)\\1`;
    return new RegExp(`${start}(?:${names})(?::\\d+)?(?![\\w@-]|[.:]\\w)(?:${path}(?![\\w%~-]|\\.\\w))?`, 'gi');
  }
}
