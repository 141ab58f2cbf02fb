import { isUtf8 } from 'node:buffer';
import { charsetOfBom, decodeText, namesUtf8, toWire } from './charset.ts';
import { lineFinder } from './lines.ts';
import { plural } from './quote.ts';

/** Matches one well-formed non-ASCII UTF-8 character (RFC 3629), in text that has one character per byte. */
const UTF8_CHARACTER =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf])[\x80-\xbf]/;
/** With more invalid bytes than this per UTF-8 character, a file is Windows-1252 that forms UTF-8 only by chance. */
const MAX_INVALID_PER_CHARACTER = 10;

/** A document starts with ASCII, so its first zero bytes reveal UTF-16 or UTF-32 even without a byte order mark. */
const WIDE_CHARSETS: Record<string, string> = {
  x000: 'utf-32le',
  '000x': 'utf-32be',
  x0: 'utf-16le',
  '0x': 'utf-16be',
};
/** The first bytes of files that cannot be read as text, each with its error message. */
const NOT_TEXT: [signature: string, refusal: string][] = [
  ['\x1f\x8b', 'it is compressed with gzip; decompress it'],
  ['\x28\xb5\x2f\xfd', 'it is compressed with zstd; decompress it'],
  ['PK\x03\x04', 'it is a zip archive; unpack it'],
  ['+/v', 'its encoding is UTF-7, which cannot be read; save it as UTF-8'],
];

function decodeInvalidUtf8(bytes: Buffer, warn: (message: string) => void): string {
  const latin1 = bytes.toString('latin1');
  let [characters, invalid, firstInvalid] = [0, 0, -1];
  const repaired = latin1.replace(
    new RegExp(`${UTF8_CHARACTER.source}|[\\x80-\\xff]`, 'g'),
    (found, offset: number) => {
      if (found.length > 1) characters++;
      else if (invalid++ === 0) firstInvalid = offset;
      return found.length > 1 ? found : toWire(decodeText(Buffer.from(found, 'latin1'), 'windows-1252'));
    },
  );
  const advice = 'if that is wrong, save it as UTF-8';
  if (invalid > MAX_INVALID_PER_CHARACTER * characters && !charsetOfBom(bytes)) {
    warn(`this is not valid UTF-8, so it was read as Windows-1252; ${advice}`);
    return decodeText(bytes, 'windows-1252');
  }
  const line = lineFinder(latin1)(firstInvalid);
  warn(`this is UTF-8 but for ${plural(invalid, 'byte')}, from line ${line} on, read as Windows-1252; ${advice}`);
  return decodeText(Buffer.from(repaired, 'latin1'));
}

/**
 * Decodes a document in whichever encoding its author's editor or shell chose, and warns if it has to guess. Throws an
 * error that names the cause if the bytes are not readable text.
 */
export function decodeDocument(bytes: Buffer, charset: string | undefined, warn: (message: string) => void): string {
  const start = bytes.toString('latin1', 0, 4);
  const refusal = NOT_TEXT.find(([signature]) => start.startsWith(signature))?.[1];
  if (refusal) throw new Error(refusal);
  const zeros = start.replace(/[^\0]/g, 'x').replaceAll('\0', '0');
  const known = charsetOfBom(bytes) ?? WIDE_CHARSETS[zeros] ?? WIDE_CHARSETS[zeros.slice(0, 2)] ?? charset ?? 'utf-8';
  return !namesUtf8(known) || isUtf8(bytes) ? decodeText(bytes, known) : decodeInvalidUtf8(bytes, warn);
}

/** Decodes and parses a document. If the encoding was guessed, a parse error names that as the likely cause. */
export function decodeAndParse<T>(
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
