import * as zlib from 'node:zlib';
import { showName } from '../lib/text/quote.ts';
import { decodeAwsChunked } from './aws-chunked.ts';
import { type Read, Unreadable } from './unreadable.ts';

const MAX_CODINGS = 4;

export class BodyTooLargeError extends Error {}

/** Accepts `deflate` with or without the zlib wrapper, since some clients leave the wrapper off. */
function inflate(bytes: Buffer, options: zlib.ZlibOptions): Buffer {
  const isWrapped = bytes.length > 1 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
  return isWrapped ? zlib.inflateSync(bytes, options) : zlib.inflateRawSync(bytes, options);
}

type Decoder = (bytes: Buffer, options: zlib.ZlibOptions) => Buffer;

/** Node supports zstd from version 22.15 on. */
const { zstdDecompressSync } = zlib as { zstdDecompressSync?: Decoder };
const AWS_CHUNKED = 'aws-chunked';

const DECODERS = new Map<string, Decoder | undefined>([
  ['gzip', zlib.gunzipSync],
  ['x-gzip', zlib.gunzipSync],
  ['deflate', inflate],
  ['br', zlib.brotliDecompressSync],
  ['zstd', zstdDecompressSync],
  [AWS_CHUNKED, decodeAwsChunked],
]);

function unknownCoding(coding: string): Unreadable {
  const why = DECODERS.has(coding) ? 'which needs Node 22.15 or later' : 'not gzip, deflate, br, zstd or aws-chunked';
  return new Unreadable(`a body in the encoding ${showName(coding)}, ${why}`, true);
}

/** Decodes a Content-Encoding. Stops and returns `BodyTooLargeError` as soon as the result passes `limit`. */
export function decompress(sent: Buffer, contentEncoding: string, limit: number): Read<Buffer> | BodyTooLargeError {
  if (contentEncoding === '' || sent.length === 0) return sent;
  const codings = (contentEncoding.toLowerCase().match(/[^\s,]+/g) ?? []).filter((coding) => coding !== 'identity');
  if (codings.length > MAX_CODINGS) return new Unreadable(`a body encoded more than ${MAX_CODINGS} times`, true);
  let bytes = sent;
  // The AWS SDKs apply `aws-chunked` last, but some list it first in the header.
  const outermostFirst = codings.reverse().sort((a, b) => Number(b === AWS_CHUNKED) - Number(a === AWS_CHUNKED));
  for (const coding of outermostFirst) {
    const decode = DECODERS.get(coding);
    if (!decode) return unknownCoding(coding);
    try {
      bytes = decode(bytes, { maxOutputLength: limit });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return new BodyTooLargeError();
      return new Unreadable(`a body that is not valid ${coding}: ${(error as Error).message}`);
    }
  }
  return bytes;
}

/** Returns whether a Content-Encoding leaves the body as it is. */
export const isIdentity = (encoding: string): boolean => /^(?:identity)?$/i.test(encoding);
