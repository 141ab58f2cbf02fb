import { pointerTo } from '../json/value.ts';
import { Invalid } from '../schema/invalid.ts';
import { toWire } from '../text/charset.ts';
import { TOKEN } from '../text/token.ts';

/** The value has one character for each byte. */
export type HeaderLine = readonly [name: string, value: string];

export type WrittenHeaders = Record<string, string | number | (string | number)[]> | null | undefined;

/** What would end a line of the head, or be refused in one. */
export const CONTROL_CHARACTERS = /[^\t -~\u0080-\uffff]+/g;

function faultIn(name: string, value: string): string | undefined {
  if (!TOKEN.test(name)) return "a header's name may only hold letters, digits and !#$%&'*+-.^_`|~";
  if (value.search(CONTROL_CHARACTERS) !== -1) {
    return 'a header cannot hold a line break or a control character; for several lines, give a list';
  }
  const lowerCase = name.toLowerCase();
  if (lowerCase === 'trailer') return 'trailers cannot be sent; remove this header';
  if (lowerCase === 'transfer-encoding' && value.toLowerCase() !== 'chunked') {
    return 'the only transfer encoding is "chunked"; for compression, use Content-Encoding';
  }
  return undefined;
}

/** Gives each line to `compile`. Refuses any that could only fail when served. */
export function mapHeaders<T>(
  headers: WrittenHeaders,
  pointer: string,
  compile: (name: string, value: string, pointer: string) => T,
): T[] {
  return Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value, index) => {
      const here = Array.isArray(values) ? pointerTo(pointerTo(pointer, name), index) : pointerTo(pointer, name);
      const fault = faultIn(name, String(value));
      if (fault !== undefined) throw Invalid.at(here, fault);
      return compile(name, String(value), here);
    }),
  );
}

/** The lines to send, as UTF-8 bytes. */
export function compileHeaders(headers: WrittenHeaders, pointer: string): HeaderLine[] {
  return mapHeaders(headers, pointer, (name, value) => [name, toWire(value)]);
}

export function isNamed(lowerCaseName: string): (line: readonly [string, unknown]) => boolean {
  return ([name]) => name.length === lowerCaseName.length && name.toLowerCase() === lowerCaseName;
}
