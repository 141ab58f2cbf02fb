import { decompress, isIdentity } from '../../request/decompress.ts';
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import { isTextType } from '../../request/media-type.ts';
import { bufferOf, bytesOf, isStreamed, type MockResponse, type StreamedBody } from '../mock-response.ts';
import { withoutChecksums } from './headers.ts';
import type { UrlMap } from './url-map.ts';

/** A URL may be split between two pieces of a stream, so the end of each is held back, up to this length. */
const MAX_HELD = 2048;
const DELIMITER = /[\s,<>{}]/;

/** A part of a body has its place in the whole, and so cannot change its length. */
export function hasRewritableBody({ statusCode, headers }: MockResponse): boolean {
  return statusCode !== 206 && isTextType(headers.find(isNamed('content-type'))?.[1] ?? 'text/plain');
}

export const isCompressed = ({ headers }: MockResponse): boolean =>
  !isIdentity(joinedValues(headers, 'content-encoding'));

/** One character for each byte leaves a body of any ASCII-based charset intact. */
export const rewriteBytes = (bytes: Buffer, urls: UrlMap): Buffer =>
  Buffer.from(urls.inText(bytes.toString('latin1')), 'latin1');

const withoutFraming = (lines: HeaderLine[]): HeaderLine[] =>
  lines.filter(([name]) => !/^content-(?:length|encoding)$/i.test(name));

/**
 * The answer with the upstream's URLs rewritten in its text, and then without compression or checksums.
 * `undefined` if the body is compressed, and cannot be read within `maxBytes`.
 */
export function rewriteBody(answer: MockResponse, urls: UrlMap, maxBytes: number): MockResponse | undefined {
  const { body, headers } = answer;
  if (isStreamed(body)) {
    if (isCompressed(answer)) return undefined;
    const flow = { length: undefined, isChunked: true, pieces: () => rewritePieces(body, urls) };
    return answer.with({ headers: withoutFraming(withoutChecksums(headers)), body: flow });
  }
  const sent = bufferOf(body);
  const plain = decompress(sent, joinedValues(headers, 'content-encoding'), maxBytes);
  if (!Buffer.isBuffer(plain)) return undefined;
  const rewritten = rewriteBytes(plain, urls);
  if (rewritten.equals(plain)) return answer;
  return answer.with({ headers: withoutFraming(withoutChecksums(headers, sent)), body: bytesOf(rewritten) });
}

async function* rewritePieces(flow: StreamedBody, urls: UrlMap): AsyncGenerator<Buffer | number> {
  let held = '';
  for await (const piece of flow.pieces()) {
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
