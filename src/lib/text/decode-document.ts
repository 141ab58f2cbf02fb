import { isUtf8 } from 'node:buffer';
import { charsetOfMark, decodeText, namesUtf8, toWire } from './charset.ts';
import { lineFinder } from './lines.ts';
import { plural } from './quote.ts';

/** The bytes of one well-formed character beyond ASCII (RFC 3629), with one character for each byte. */
const UTF8_CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf])[\x80-\xbf]/;
/** In a file that is Windows-1252 throughout, bytes seldom happen to form UTF-8. With more strays than this for each, it is one. */
const MAX_STRAYS_PER_CHARACTER = 10;

/** A document starts with ASCII, so the places of its zero bytes tell a wide encoding that has no byte order mark. */
const WIDE_CHARSETS: Record<string, string> = {
  x000: 'utf-32le',
  '000x': 'utf-32be',
  x0: 'utf-16le',
  '0x': 'utf-16be',
};
/** By the first bytes, with one character for each. */
const NOT_TEXT: [signature: string, refusal: string][] = [
  ['\x1f\x8b', 'it is compressed with gzip; decompress it'],
  ['\x28\xb5\x2f\xfd', 'it is compressed with zstd; decompress it'],
  ['PK\x03\x04', 'it is a zip archive; unpack it'],
  ['+/v', 'its encoding is UTF-7, which cannot be read; save it as UTF-8'],
];

function decodeWithStrays(bytes: Buffer, warn: (message: string) => void): string {
  const latin1 = bytes.toString('latin1');
  let [characters, strays, firstStray] = [0, 0, -1];
  const mended = latin1.replace(new RegExp(`${UTF8_CHARACTER.source}|[\\x80-\\xff]`, 'g'), (found, offset: number) => {
    if (found.length > 1) characters++;
    else if (strays++ === 0) firstStray = offset;
    return found.length > 1 ? found : toWire(decodeText(Buffer.from(found, 'latin1'), 'windows-1252'));
  });
  const cure = 'if that is wrong, save it as UTF-8';
  if (strays > MAX_STRAYS_PER_CHARACTER * characters && !charsetOfMark(bytes)) {
    warn(`this is not valid UTF-8, so it was read as Windows-1252; ${cure}`);
    return decodeText(bytes, 'windows-1252');
  }
  const line = lineFinder(latin1)(firstStray);
  warn(`this is UTF-8 but for ${plural(strays, 'byte')}, from line ${line} on, read as Windows-1252; ${cure}`);
  return decodeText(Buffer.from(mended, 'latin1'));
}

/**
 * Decodes a document that someone saved, in whichever encoding their editor or shell chose. A guess is warned of.
 * Throws an error that names the cause if it is no text that can be read.
 */
export function decodeDocument(bytes: Buffer, charset: string | undefined, warn: (message: string) => void): string {
  const start = bytes.toString('latin1', 0, 4);
  const refusal = NOT_TEXT.find(([signature]) => start.startsWith(signature))?.[1];
  if (refusal) throw new Error(refusal);
  const zeros = start.replace(/[^\0]/g, 'x').replaceAll('\0', '0');
  const known = charsetOfMark(bytes) ?? WIDE_CHARSETS[zeros] ?? WIDE_CHARSETS[zeros.slice(0, 2)] ?? charset ?? 'utf-8';
  return !namesUtf8(known) || isUtf8(bytes) ? decodeText(bytes, known) : decodeWithStrays(bytes, warn);
}

/** Decodes a document and parses it. If its encoding was guessed, a failure to parse names that as the likely cause. */
export function readingDocument<T>(
  bytes: Buffer,
  charset: string | undefined,
  warn: (message: string) => void,
  parse: (text: string) => T,
): T {
  let wasGuessed = false;
  const text = decodeDocument(bytes, charset, (message) => {
    wasGuessed = true;
    warn(message);
  });
  try {
    return parse(text);
  } catch (error) {
    if (wasGuessed)
      (error as Error).message += '; its encoding is not UTF-8, which may be the cause, so save it as UTF-8';
    throw error;
  }
}
