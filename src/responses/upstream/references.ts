import { escapeRegex } from '../../lib/text/regex.ts';
import type { Host } from '../../request/address.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import { bytesOf, MockResponse } from '../mock-response.ts';
import { hasRewritableBody, rewriteBody, rewriteBytes } from './body.ts';
import { isCorsHeader, rewriteHeaders } from './headers.ts';
import { MAX_PLAIN_BYTES } from './replay.ts';
import { UrlMap, type UrlMapOptions, XML_NAMESPACE } from './url-map.ts';

// Finds the references to the upstream in a real response, which a replay must rewrite or warn about.

type Upstream = Omit<UrlMapOptions, 'ownBase'>;

const dummyMapOf = (upstream: Upstream): UrlMap => new UrlMap({ ...upstream, ownBase: 'http://trial/trial' });

/** Tells whether a replay has anything to change, by rewriting the response with a dummy base URL. */
export function findUpstreamReferences(
  headers: readonly HeaderLine[],
  body: Buffer,
  upstream: Upstream,
): { inHeaders: boolean; inBody: boolean } {
  const urls = dummyMapOf(upstream);
  const changed = rewriteHeaders(headers, urls, { isProxied: false, inAllHeaders: true });
  const response = new MockResponse({ statusCode: 200, headers, body: bytesOf(body) });
  return {
    inHeaders: headers.some((line, index) => isCorsHeader(line) || line[1] !== changed[index]?.[1]),
    inBody: hasRewritableBody(response) && (rewriteBody(response, urls, MAX_PLAIN_BYTES) ?? response) !== response,
  };
}

/** Returns the body with a dummy in place of each URL that a replay can rewrite. */
export const withoutUrls = (body: Buffer, upstream: Upstream): Buffer => rewriteBytes(body, dummyMapOf(upstream));

/** Whether a body of any type holds a URL of the host, also in a scheme or an escaping that is never rewritten. */
export function linksToHost(body: Buffer, { origin }: Host): boolean {
  const [name = '', port] = origin.replace(/^\w+:\/\//, '').split(/:(?=\d+$)/);
  const authority = escapeRegex(name) + (port ? `(?::|%3a)${port}` : '(?::(?:80|443))?');
  const slash = '(?:\\\\{0,3}/|%(?:25)?2f|\\\\u002f|&#x2f;|&#47;)';
  const pattern = `${authority}(?<=${slash}{2}${authority})(?<!${XML_NAMESPACE}https?:${slash}{2}${authority})(?![\\w@-]|[.:]\\w)`;
  return new RegExp(pattern, 'i').test(body.toString('latin1'));
}
