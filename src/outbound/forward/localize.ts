import type { HeaderLine } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import { withoutUpstreamCors } from '../../responses/cors.ts';
import { bytesOf, isStreamed, type MockResponse } from '../../responses/mock-response.ts';
import { isCompressed, rewriteBody } from '../../responses/upstream/body.ts';
import { holdsUrlOrDomain, rewriteHeaders } from '../../responses/upstream/headers.ts';
import type { UrlMap } from '../../responses/upstream/url-map.ts';
import { OutboundError } from '../outbound-error.ts';

// Rewrites the URLs and cookie domains in an upstream's response, so that the client keeps calling this server.

interface HeaderOptions {
  cors: boolean;
  inAllHeaders: boolean;
}

/** `urlsOf` is only called if the headers may need rewriting. It returns `undefined` if the client's URLs are right. */
export function localHeaders(
  lines: readonly HeaderLine[],
  request: MockRequest,
  urlsOf: () => UrlMap | undefined,
  { cors, inAllHeaders }: HeaderOptions,
): readonly HeaderLine[] {
  const kept = cors ? withoutUpstreamCors(lines, request) : lines;
  if (!inAllHeaders && !kept.some(holdsUrlOrDomain)) return kept;
  return rewriteHeaders(kept, urlsOf(), { isProxied: request.raw.address?.isProxied ?? false, inAllHeaders });
}

/** Rewrites the URLs in a body. Throws an `OutboundError` rather than pass on a body that could not be rewritten. */
export async function withLocalBody(response: MockResponse, urls: UrlMap, maxBytes: number): Promise<MockResponse> {
  const rewritten = rewriteBody(await buffered(response, maxBytes), urls, maxBytes);
  if (rewritten) return rewritten;
  throw unreadable();
}

const unreadable = (): OutboundError =>
  new OutboundError(502, 'its answer cannot be decompressed within --max-body, so its URLs cannot be rewritten');

/** Buffers a body, so that it keeps its length and checksums if no URL changes. A long, plain one stays a stream. */
async function buffered(response: MockResponse, maxBytes: number): Promise<MockResponse> {
  const { body } = response;
  if (!isStreamed(body) || (!isCompressed(response) && (body.length ?? Number.POSITIVE_INFINITY) > maxBytes))
    return response;
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of body.pieces() as AsyncIterable<Buffer>) {
    length += piece.length;
    if (length > maxBytes) throw unreadable();
    pieces.push(piece);
  }
  return response.with({ body: bytesOf(Buffer.concat(pieces)) });
}
