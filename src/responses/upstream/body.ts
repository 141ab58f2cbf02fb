import { decompress, isIdentity } from '../../request/decompress.ts';
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import { isTextType } from '../../request/media-type.ts';
import { bufferOf, bytesOf, isStreamed, type MockResponse, type StreamedBody } from '../mock-response.ts';
import { withoutChecksums } from './headers.ts';
import type { UrlMap } from './url-map.ts';

/** A URL may span two pieces of a stream, so up to this many bytes at the end of a piece wait for the next. */
const MAX_HELD = 2048;
const DELIMITER = /[\s,<>{}]/;

/** Only text is rewritten. A 206 is not, since its length must match its Content-Range. */
export function hasRewritableBody({ statusCode, headers }: MockResponse): boolean {
  return statusCode !== 206 && isTextType(headers.find(isNamed('content-type'))?.[1] ?? 'text/plain');
}

export const isCompressed = ({ headers }: MockResponse): boolean =>
  !isIdentity(joinedValues(headers, 'content-encoding'));

/** Latin-1 maps each byte to one character, which leaves a body in any ASCII-based charset intact. */
export const rewriteBytes = (bytes: Buffer, urls: UrlMap): Buffer =>
  Buffer.from(urls.inText(bytes.toString('latin1')), 'latin1');

const withoutFraming = (lines: HeaderLine[]): HeaderLine[] =>
  lines.filter(([name]) => !/^content-(?:length|encoding)$/i.test(name));

/**
 * Rewrites the upstream's URLs in a text body. A changed body loses its compression and its checksum headers. Returns
 * `undefined` if the body is compressed and cannot be read within `maxBytes`.
 */
export function rewriteBody(response: MockResponse, urls: UrlMap, maxBytes: number): MockResponse | undefined {
  const { body, headers } = response;
  if (isStreamed(body)) {
    if (isCompressed(response)) return undefined;
    const stream = { length: undefined, isChunked: true, pieces: () => rewritePieces(body, urls) };
    return response.with({ headers: withoutFraming(withoutChecksums(headers)), body: stream });
  }
  const sent = bufferOf(body);
  const plain = decompress(sent, joinedValues(headers, 'content-encoding'), maxBytes);
  if (!Buffer.isBuffer(plain)) return undefined;
  const rewritten = rewriteBytes(plain, urls);
  if (rewritten.equals(plain)) return response;
  return response.with({ headers: withoutFraming(withoutChecksums(headers, sent)), body: bytesOf(rewritten) });
}

async function* rewritePieces(stream: StreamedBody, urls: UrlMap): AsyncGenerator<Buffer | number> {
  let held = '';
  for await (const piece of stream.pieces()) {
    if (typeof piece === 'number') {
      yield piece;
      continue;
    }
    const text = held + piece.toString('latin1');
    let end = text.length;
    while (end > 0 && text.length - end < MAX_HELD && !DELIMITER.test(text[end - 1] as string)) end--;
    held = text.slice(end);
    yield Buffer.from(urls.inText(text.slice(0, end)), 'latin1');
  }
  yield Buffer.from(urls.inText(held), 'latin1');
}
