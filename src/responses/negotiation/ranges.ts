// Parses a Range header, and cuts its ranges out of a body (RFC 9110, section 14).
import { createHash } from 'node:crypto';
import { isIdentity } from '../../request/decompress.ts';
import { type HeaderLine, isNamed, joinedValues } from '../../request/header-lines.ts';
import {
  type Body,
  type Bytes,
  bufferOf,
  bytesOf,
  isStreamed,
  type MockResponse,
  piecesOf,
  type StreamedBody,
} from '../mock-response.ts';
import { withoutBody, withoutFields } from './fields.ts';

const MAX_RANGES = 100;
/** A part up to this size is copied, so that the journal does not keep the whole body alive through it. */
const MAX_COPIED = 1024 * 1024;

/** These fields describe the bytes of one message, so they are wrong for a part of the body. */
const OF_WHOLE_MESSAGE = /^(?:content-(?:length|range|md5|digest)|x-amz-checksum-.*)$/i;

/** The range includes `start` and excludes `end`. */
interface ByteRange {
  start: number;
  end: number;
}

/** Returns the ranges that lie within the body, or `undefined` if the header is to be ignored. */
function parseRange(header: string, length: number): ByteRange[] | undefined {
  const members = /^bytes=/i.test(header) ? header.slice('bytes='.length).split(',') : [];
  const specs = members.map((member) => member.trim()).filter((member) => member !== '');
  if (specs.length === 0 || specs.length > MAX_RANGES) return undefined;
  const ranges: ByteRange[] = [];
  for (const spec of specs) {
    const [, first = '', last = ''] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
    if (first === '') {
      // A suffix of an empty body is satisfiable, but no Content-Range can describe it.
      if (last === '' || (length === 0 && Number(last) > 0)) return undefined;
      ranges.push({ start: Math.max(0, length - Number(last)), end: length });
    } else if (last !== '' && Number(last) < Number(first)) return undefined;
    else ranges.push({ start: Number(first), end: last === '' ? length : Math.min(Number(last) + 1, length) });
  }
  const satisfiable = ranges.filter(({ start, end }) => start < end);
  // Ranges that overlap could otherwise ask for the body many times over.
  return satisfiable.reduce((sum, { start, end }) => sum + end - start, 0) > length ? undefined : satisfiable;
}

/** Returns the 206 or 416 for a Range header, or the response itself if that is ignored. The body needs a length. */
export function rangeResponse(whole: MockResponse, header: string): MockResponse {
  const { body } = whole;
  const length = body.length as number;
  const ranges = parseRange(header, length);
  if (!ranges) return whole;
  const [first, second] = ranges;
  if (!first) return withoutBody(whole, 416, ['Content-Range', `bytes */${length}`]);
  const partial = withoutFields(whole, OF_WHOLE_MESSAGE).with({ statusCode: 206, statusMessage: undefined });
  const contentRange = ({ start, end }: ByteRange): HeaderLine => [
    'Content-Range',
    `bytes ${start}-${end - 1}/${length}`,
  ];
  if (!second) return partial.with({ headers: [...partial.headers, contentRange(first)], body: sliceOf(body, first) });

  // Clients would apply a Content-Encoding to the multipart body, rather than to the ranges in it.
  if (!isIdentity(joinedValues(whole.headers, 'content-encoding'))) return whole;
  const isType = isNamed('content-type');
  const boundary = createHash('md5').update(joinedValues(whole.headers, 'etag')).digest('hex');
  const parts = ranges.flatMap((range): Body[] => {
    const lines = [...whole.headers.filter(isType), contentRange(range)].map((line) => line.join(': '));
    return [[`--${boundary}`, ...lines, '', ''].join('\r\n'), sliceOf(body, range), '\r\n'];
  });
  return partial.with({
    headers: [
      ...partial.headers.filter((line) => !isType(line)),
      ['Content-Type', `multipart/byteranges; boundary=${boundary}`],
    ],
    body: concatenate([...parts, `--${boundary}--\r\n`]),
  });
}

function sliceOf(body: Body, { start, end }: ByteRange): Body {
  if (typeof body === 'string') return body.slice(start, end);
  if (Buffer.isBuffer(body)) {
    const view = body.subarray(start, end);
    return view.length > MAX_COPIED ? view : bytesOf(Buffer.from(view));
  }
  if (body.file) return body.file.slice(start, end);
  return { length: end - start, isChunked: false, pieces: () => piecesBetween(body, start, end) };
}

/** A piece that is sent, even in part, keeps the pause before it. */
async function* piecesBetween(body: StreamedBody, start: number, end: number): AsyncGenerator<Buffer | number> {
  let position = 0;
  let pause = 0;
  for await (const piece of body.pieces()) {
    if (typeof piece === 'number') {
      pause += piece;
      continue;
    }
    if (position + piece.length > start) yield* [pause, piece.subarray(Math.max(0, start - position), end - position)];
    position += piece.length;
    pause = 0;
    if (position >= end) return;
  }
}

function concatenate(parts: Body[]): Body {
  if (!parts.some(isStreamed)) return bytesOf(Buffer.concat((parts as Bytes[]).map(bufferOf)));
  return {
    length: parts.reduce((sum, { length = 0 }) => sum + length, 0),
    isChunked: false,
    async *pieces() {
      for (const part of parts) yield* piecesOf(part);
    },
  };
}
