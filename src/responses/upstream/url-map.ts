import { escapeBytes } from '../../lib/text/percent.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { type Host, type HttpUrl, parseHttpUrl, splitTarget } from '../../request/address.ts';

const DOT_SEGMENT = /^(?:[^?#]*\/)?\.\.?(?:[/?#]|$)/;
/** A regex for what comes before the name of an XML namespace, which only looks like a URL. */
export const XML_NAMESPACE = `(?:xmlns(?::[\\w.-]{1,40})?|namespace)=\\\\?["']`;
/** Starts the path of a URL that lies outside the base URL, so that it cannot match the recording of one inside it. */
const OUTSIDE = '/outside-the-base-url';

/** What follows a prefix of whole segments. `undefined` if the path does not start with it. */
export function afterPrefix(prefix: string, path: string): string | undefined {
  return path.startsWith(prefix) && /^(?:[/?#]|$)/.test(path.slice(prefix.length))
    ? path.slice(prefix.length)
    : undefined;
}

/** The path of a base URL, without its last slash. */
export const basePathOf = ({ target }: HttpUrl): string => splitTarget(target)[0].replace(/\/$/, '');

/** `undefined` unless the reference leads to an http or https URL. */
export function resolveUrl(reference: string, from: HttpUrl): HttpUrl | undefined {
  const text = escapeBytes(reference);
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

export interface UrlMapOptions {
  /** The upstream's base URL. */
  base: HttpUrl;
  /** The URL on this server that corresponds to it. */
  ownBase: string;
  /** The URL that gave the answer, against which relative references are resolved. */
  from: HttpUrl;
  /** `from` is not the URL that the client asked for, since redirects were followed. */
  wasRedirected?: boolean;
  /** URLs on these hosts lead to this server even outside the base URL. A replay needs that, to stay off the real host. */
  capturedHosts?: readonly Host[];
}

const hasDefaultPort = ({ port }: Host): boolean => port === 80 || port === 443;

/** A host answers for one service over http and https alike, but another port is another service. */
export const isSameHost = (a: Host, b: Host): boolean =>
  a.hostname === b.hostname && (a.port === b.port || (hasDefaultPort(a) && hasDefaultPort(b)));

/** Turns the URLs in an upstream's answer into URLs that lead back to this server. */
export class UrlMap {
  readonly #options: UrlMapOptions;
  readonly #basePath: string;
  readonly #ownBase: string;
  #finder: RegExp | undefined;

  constructor(options: UrlMapOptions) {
    this.#options = options;
    this.#basePath = basePathOf(options.base);
    // The client wrote the Host and the scope's name, which must stay text in a body of any type.
    this.#ownBase = options.ownBase.replace(/["&'<>\\`\s]/g, (one) => `%${Buffer.from(one).toString('hex')}`);
  }

  /** For a header's URL, which may be relative. One that is not the upstream's leads to where the upstream meant. */
  reference(written: string): string {
    const { from, wasRedirected } = this.#options;
    // A client resolves one like `next` rightly by itself.
    if (!wasRedirected && !/^(?:\/|[a-z][\w+.-]*:)/i.test(written) && !DOT_SEGMENT.test(written)) return written;
    const target = resolveUrl(written, from);
    if (!target) return written;
    const fragment = /#.*/s.exec(written)?.[0] ?? '';
    const rest = this.#restOf(target);
    if (rest === undefined) return /^https?:/i.test(written) ? written : target.origin + target.target + fragment;
    const rewritten = this.#ownBase + rest + fragment;
    // It stays relative if it was, which also works behind a proxy that changes the Host.
    const relative = /^\/(?!\/)/.test(written) && /^https?:\/\/[^/]*(\/(?!\/).*)/s.exec(rewritten)?.[1];
    return relative || rewritten;
  }

  /** Rewrites the whole URLs in a text, also those whose slashes are escaped as JSON or HTML allow. */
  inText(text: string): string {
    this.#finder ??= this.#createFinder();
    return text.replace(this.#finder, (found, slash: string) => {
      const written = found.replaceAll(slash, '/');
      const target = resolveUrl(written, this.#options.from);
      const rest = target && this.#restOf(target);
      if (rest === undefined) return found;
      const isBareHost = rest === '/' && !written.endsWith('/');
      return (this.#ownBase + (isBareHost ? '' : rest)).replaceAll('/', slash);
    });
  }

  /** The path and query that the URL has on this server. `undefined` if it does not lead here. */
  #restOf(target: HttpUrl): string | undefined {
    const { base, capturedHosts = [] } = this.#options;
    const isCaptured = capturedHosts.some((host) => isSameHost(host, target));
    const isOnBase = target.origin === base.origin || (isCaptured && isSameHost(base, target));
    const inBase = isOnBase ? afterPrefix(this.#basePath, target.target) : undefined;
    if (inBase !== undefined || !isCaptured) return inBase;
    return isOnBase ? OUTSIDE + target.target : target.target;
  }

  /** Finds the start of a URL: its scheme, if it has one, its host, and the base path, if that follows. */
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
