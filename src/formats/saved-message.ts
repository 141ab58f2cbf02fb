import { decompress } from '../request/decompress.ts';
import { isHopByHop, isNamed } from '../request/header-lines.ts';
import { MockRequest } from '../request/request.ts';
import { CONTROL_CHARACTERS } from '../responses/headers.ts';
import { toWire } from '../text/charset.ts';

// What the formats that hold real traffic have in common.

const MAX_BYTES = 256 * 1024 * 1024;

/** Its value is text, not bytes. */
export type SavedLine = readonly [name: string, value: string];

export const headerIn = (lines: readonly SavedLine[], name: string): string => lines.find(isNamed(name))?.[1] ?? '';

export function savedRequest(method: string, url: string, lines: readonly SavedLine[], body: Buffer): MockRequest {
  return new MockRequest({ method, url, rawHeaders: lines.flat().map(toWire), body }, MAX_BYTES);
}

/** `undefined` unless the bytes really are in that encoding. */
export function unpacked(bytes: Buffer, contentEncoding: string): Buffer | undefined {
  const plain = decompress(bytes, contentEncoding, MAX_BYTES);
  return Buffer.isBuffer(plain) ? plain : undefined;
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
