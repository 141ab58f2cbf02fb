import { type Cipher, createCipheriv, createHash } from 'node:crypto';

/** Returns a number from 0 up to, but not including, 1. */
export type Random = () => number;

const DRAW_BYTES = 6;
const ZEROS = Buffer.alloc(32 * DRAW_BYTES);

/** The same seed and names give the same numbers. A cipher generates them, so similar seeds share no pattern. */
export function createRandom(seed: string | undefined, ...names: (string | null)[]): Random {
  if (seed === undefined) return Math.random;
  let cipher: Cipher | undefined;
  let bytes: Buffer = ZEROS;
  let offset = bytes.length;
  return () => {
    if (offset === bytes.length) {
      const key = (): Buffer =>
        createHash('sha256')
          .update(JSON.stringify([seed, names]))
          .digest();
      cipher ??= createCipheriv('aes-256-ctr', key(), ZEROS.subarray(0, 16));
      [bytes, offset] = [cipher.update(ZEROS), 0];
    }
    offset += DRAW_BYTES;
    return bytes.readUIntBE(offset - DRAW_BYTES, DRAW_BYTES) / 2 ** (8 * DRAW_BYTES);
  };
}
