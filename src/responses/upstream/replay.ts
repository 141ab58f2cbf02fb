import { type Static, Type } from '@sinclair/typebox';
import { keyPolicy } from '../../lib/schema/types.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { toWire } from '../../lib/text/charset.ts';
import { type Host, type HttpUrl, parseHttpUrl } from '../../request/address.ts';
import type { MockRequest } from '../../request/request.ts';
import { type RenderContext, ResponseError } from '../context.ts';
import { withoutUpstreamCors } from '../cors.ts';
import type { MockResponse } from '../mock-response.ts';
import { hasRewritableBody, rewriteBody } from './body.ts';
import { rewriteHeaders } from './headers.ts';
import { basePathOf, isSameHost, UrlMap } from './url-map.ts';

/** The limit on a stored body's size when it is decompressed to search for URLs. */
export const MAX_PLAIN_BYTES = 64 * 1024 * 1024;

export const MAX_OTHER_ORIGINS = 100;

export const UpstreamDefinition = Type.Object(
  {
    url: Type.Optional(
      Type.String({ description: 'Its base URL. Headers that link to it are rewritten to link here.' }),
    ),
    otherOrigins: Type.Optional(
      Type.Array(Type.String(), {
        maxItems: MAX_OTHER_ORIGINS,
        description: 'Further hosts whose URLs lead back to this server.',
      }),
    ),
    rewriteUrls: Type.Optional(Type.Boolean({ description: 'Also rewrite the upstream URLs in a text body.' })),
  },
  {
    description: 'The real host that gave this response. The setting `cors` replaces its CORS headers.',
    ...keyPolicy({ closed: true, nullable: ['url', 'otherOrigins', 'rewriteUrls'] }),
  },
);

export type UpstreamDefinition = Static<typeof UpstreamDefinition>;

/** A client that reaches the upstream's own host name through the proxy needs no URLs rewritten. */
export const isProxiedTo = ({ raw: { address } }: MockRequest, base: Host): boolean =>
  address?.isProxied === true && isSameHost(address, base);

/** Returns a function that adapts a stored response to the request that replays it. Throws `ValidationError`. */
export function compileReplay(
  { url, otherOrigins = [], rewriteUrls }: UpstreamDefinition,
  pointer: string,
): (response: MockResponse, renderContext: RenderContext) => MockResponse {
  const parse = (text: string, place: string): HttpUrl =>
    parsing(`${pointer}/${place}`, 'not a URL', () => parseHttpUrl(text));
  const base = url === undefined ? undefined : parse(url, 'url');
  const others = otherOrigins.map((origin, index) => parse(origin, `otherOrigins/${index}`));
  return (stored, { request, mount, settings }) => {
    const own = settings.cors ? withoutUpstreamCors(stored.headers, request) : stored.headers;
    if (!base || isProxiedTo(request, base)) return stored.with({ headers: own });
    const { address } = request.raw;
    const urls = new UrlMap({
      base,
      ownBase: toWire(request.baseUrl(mount)),
      from: { ...base, target: basePathOf(base) + request.url },
      // If the request names a host, the other hosts' URLs are left alone, since their mocks would not match it.
      capturedHosts: address ? [base] : [base, ...others],
    });
    const headers = rewriteHeaders(own, urls, { isProxied: address?.isProxied ?? false, inAllHeaders: true });
    const response = stored.with({ headers });
    if (!(rewriteUrls || settings.rewriteUrls) || !hasRewritableBody(response)) return response;
    const rewritten = rewriteBody(response, urls, MAX_PLAIN_BYTES);
    if (!rewritten) throw new ResponseError('its body cannot be decompressed, so its URLs cannot be rewritten');
    return rewritten;
  };
}
