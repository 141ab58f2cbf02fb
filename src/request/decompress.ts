import { brotliDecompressSync, gunzipSync, inflateRawSync, inflateSync, type ZlibOptions } from 'node:zlib';
import { showName } from '../text/quote.ts';
import { type Read, Unreadable } from './unreadable.ts';

const MAX_CODINGS = 4;

export class BodyTooLarge extends Error {}

/** Some clients leave the zlib wrapper off `deflate`. */
function inflate(bytes: Buffer, options: ZlibOptions): Buffer {
  const isWrapped = bytes.length > 1 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
  return isWrapped ? inflateSync(bytes, options) : inflateRawSync(bytes, options);
}

const DECODERS = new Map<string, (bytes: Buffer, options: ZlibOptions) => Buffer>([
  ['gzip', gunzipSync],
  ['x-gzip', gunzipSync],
  ['deflate', inflate],
  ['br', brotliDecompressSync],
]);

/** Undoes a Content-Encoding. Stops with `BodyTooLarge` as soon as the result passes `limit`. */
export function decompress(sent: Buffer, contentEncoding: string, limit: number): Read<Buffer> | BodyTooLarge {
  if (contentEncoding === '' || sent.length === 0) return sent;
  const codings = (contentEncoding.toLowerCase().match(/[^\s,]+/g) ?? []).filter((coding) => coding !== 'identity');
  if (codings.length > MAX_CODINGS) return new Unreadable(`a body encoded more than ${MAX_CODINGS} times`, true);
  let bytes = sent;
  for (const coding of codings.reverse()) {
    const decode = DECODERS.get(coding);
    if (!decode) return new Unreadable(`a body in the encoding ${showName(coding)}, not gzip, deflate or br`, true);
    try {
      bytes = decode(bytes, { maxOutputLength: limit });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return new BodyTooLarge();
      return new Unreadable(`a body that is not valid ${coding}: ${(error as Error).message}`);
    }
  }
  return bytes;
}
