import { BodyTooLarge, decompress } from '../request/decompress.ts';
import { isHopByHop, isNamed } from '../request/header-lines.ts';
import { MockRequest } from '../request/request.ts';
import { CONTROL_CHARACTERS } from '../responses/headers.ts';
import { toWire } from '../text/charset.ts';
import type { Field } from './field.ts';

// What the formats that hold real traffic have in common.

const MAX_BYTES = 256 * 1024 * 1024;
/** What decompression may add to a document, in bytes and on top of so many times each body's own length. */
const FREE_GROWTH = 64 * 1024 * 1024;
const GROWTH_FACTOR = 20;

/** Its value is text, not bytes. */
export type SavedLine = readonly [name: string, value: string];

export const headerIn = (lines: readonly SavedLine[], name: string): string => lines.find(isNamed(name))?.[1] ?? '';

export function savedRequest(method: string, url: string, lines: readonly SavedLine[], body: Buffer): MockRequest {
  return new MockRequest({ method, url, rawHeaders: lines.flat().map(toWire), body }, MAX_BYTES);
}

/** `undefined` unless the bytes of the field really are in that encoding. */
export type Unpack = (field: Field, bytes: Buffer, contentEncoding: string) => Buffer | undefined;

/** For one document. Its bodies share one allowance, since a small document can hold many that are huge. */
export function createUnpacker(): Unpack {
  let allowance = FREE_GROWTH;
  return (field, bytes, contentEncoding) => {
    const limit = Math.min(MAX_BYTES, allowance + GROWTH_FACTOR * bytes.length);
    const plain = decompress(bytes, contentEncoding, Math.max(1, limit));
    if (plain instanceof BodyTooLarge) {
      allowance = 0;
      return field.refuse('the bodies are too large once decompressed; split the document');
    }
    if (!Buffer.isBuffer(plain)) return undefined;
    allowance -= Math.max(0, plain.length - GROWTH_FACTOR * bytes.length);
    return plain;
  };
}

/** Without what only held for the connection or the bytes of that day. Browsers join repeated lines with line feeds. */
export function replayableLines(lines: readonly SavedLine[], isHead: boolean): SavedLine[] {
  return lines
    .filter(([name]) => !name.startsWith(':') && !isHopByHop(name) && (isHead || !/^content-length$/i.test(name)))
    .flatMap(([name, value]) =>
      value.split(/\r?\n/).map((line): SavedLine => [name, line.replace(CONTROL_CHARACTERS, ' ')]),
    );
}

export const withoutEncoding = (lines: readonly SavedLine[]): SavedLine[] =>
  lines.filter((line) => !isNamed('content-encoding')(line));
