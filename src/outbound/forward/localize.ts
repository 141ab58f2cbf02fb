import type { HeaderLine } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import { withoutUpstreamCors } from '../../responses/cors.ts';
import { bytesOf, isStreamed, type MockResponse } from '../../responses/mock-response.ts';
import { isCompressed, rewriteBody } from '../../responses/upstream/body.ts';
import { holdsUrlOrDomain, rewriteHeaders } from '../../responses/upstream/headers.ts';
import type { UrlMap } from '../../responses/upstream/url-map.ts';
import { OutboundFailure } from '../failure.ts';

// What changes in a live answer on its way back, so that its client stays with this server.

export interface HeaderOptions {
  cors: boolean;
  inAllHeaders: boolean;
}

/** `urlsOf` is only called for an answer that may need it. It gives nothing if the client needs no other URLs. */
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

/** Throws an `OutboundFailure` rather than pass on a body whose URLs could not be rewritten. */
export async function withLocalBody(answer: MockResponse, urls: UrlMap, maxBytes: number): Promise<MockResponse> {
  const rewritten = rewriteBody(await gathered(answer, maxBytes), urls, maxBytes);
  if (rewritten) return rewritten;
  throw unreadable();
}

const unreadable = (): OutboundFailure =>
  new OutboundFailure(502, 'its answer cannot be decompressed within --max-body, so its URLs cannot be rewritten');

/** A body that is read whole keeps its length and its checksums if nothing in it changes. An open stream is left one. */
async function gathered(answer: MockResponse, maxBytes: number): Promise<MockResponse> {
  const { body } = answer;
  if (!isStreamed(body) || (!isCompressed(answer) && (body.length ?? Number.POSITIVE_INFINITY) > maxBytes))
    return answer;
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const piece of body.pieces() as AsyncIterable<Buffer>) {
    length += piece.length;
    if (length > maxBytes) throw unreadable();
    pieces.push(piece);
  }
  return answer.with({ body: bytesOf(Buffer.concat(pieces)) });
}
