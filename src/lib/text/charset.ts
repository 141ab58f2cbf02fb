import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { lazyPackage } from '../lazy.ts';

const iconv = lazyPackage<typeof Iconv>('iconv-lite');
const NOT_ASCII = /[\u0080-\uffff]/;

export const namesUtf8 = (charset: string): boolean => /^utf-?8$/i.test(charset);

export function charsetOfBom(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe && bytes[2] === 0 && bytes[3] === 0) return 'utf-32le';
  if (bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff) return 'utf-32be';
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return undefined;
}

/** Decodes by the byte order mark, else by the charset, else as UTF-8. Throws if the charset is unknown. */
export function decodeText(bytes: Buffer, charset = 'utf-8'): string {
  const name = (charsetOfBom(bytes) ?? charset).toLowerCase();
  if (namesUtf8(name)) {
    const text = bytes.toString();
    return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  }
  if (!iconv().encodingExists(name)) throw new Error(`its charset ${JSON.stringify(charset)} is unknown`);
  return iconv().decode(bytes, name);
}

/** Decodes header text, which Node gives as one character per byte. Bytes that are not valid UTF-8 stay Latin-1. */
export function fromWire(latin1: string): string {
  if (!NOT_ASCII.test(latin1)) return latin1;
  const bytes = Buffer.from(latin1, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : latin1;
}

/** Encodes header text as UTF-8, with one character per byte, which is how Node sends it. */
export function toWire(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Encodes text in the charset, or in UTF-8 if the charset is unknown. */
export function encodeText(text: string, charset = 'utf-8'): Buffer {
  return namesUtf8(charset) || !iconv().encodingExists(charset) ? Buffer.from(text) : iconv().encode(text, charset);
}
