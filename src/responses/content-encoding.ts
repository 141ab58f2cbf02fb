import { decompress } from '../request/decompress.ts';
import { type HeaderLine, joinedValues } from '../request/header-lines.ts';
import { Unreadable } from '../request/unreadable.ts';
import { type Dynamic, isStatic, type ResponseCompileContext } from './context.ts';
import type { ResponseDefinition } from './definition.ts';
import { BodyFile } from './file.ts';
import type { DynamicLine } from './header-templates.ts';
import { type Body, bufferOf, isStreamed } from './mock-response.ts';
import type { Rendering } from './template/rendering.ts';

/** A body that decompresses to this many bytes without an error is assumed to be valid. */
const MAX_CHECKED_BYTES = 1024 * 1024;
const COMPRESSION = /\b(?:gzip|deflate|br|zstd)\b/i;
const ZSTD_START = '28b52ffd';

/** Warns if the body is not compressed as Content-Encoding says. It is still sent, since a test may want that. */
export function checkContentEncoding(
  { file }: ResponseDefinition,
  lines: readonly DynamicLine[],
  body: Dynamic<Body, Rendering>,
  pointer: string,
  context: ResponseCompileContext,
): void {
  const fixedLines = lines.filter((line): line is HeaderLine => isStatic(line[1]));
  const encoding = joinedValues(fixedLines, 'content-encoding');
  if (!COMPRESSION.test(encoding)) return;
  if (isStatic(body) && mayBeEncoded(bytesIn(body), encoding)) return;
  if (!isStatic(body) && file !== undefined && fileMayBeEncoded(file, encoding, context)) return;
  const cure = 'remove Content-Encoding and use "compress", or give the compressed bytes in "base64" or "file"';
  const message = `the body is not ${encoding}, so clients will fail to decode it; ${cure}`;
  context.warnings.push({ pointer: `${pointer}/headers`, message });
}

function bytesIn(body: Body): Buffer {
  if (!isStreamed(body)) return bufferOf(body);
  const pieces = [...(body.pieces() as Iterable<Buffer | number>)];
  return Buffer.concat(pieces.filter((piece) => typeof piece !== 'number'));
}

function fileMayBeEncoded(file: string, encoding: string, context: ResponseCompileContext): boolean {
  try {
    return mayBeEncoded(new BodyFile(context, file, '').readWhole(MAX_CHECKED_BYTES), encoding);
  } catch {
    // A file that is too large, or cannot be read yet, gets no warning.
    return true;
  }
}

function mayBeEncoded(bytes: Buffer, encoding: string): boolean {
  const plain = decompress(bytes, encoding, MAX_CHECKED_BYTES);
  if (!(plain instanceof Unreadable)) return true;
  // An older Node cannot decompress zstd, so only the magic number is checked there.
  return plain.undecided && (!/zstd$/i.test(encoding) || bytes.toString('hex', 0, 4) === ZSTD_START);
}
