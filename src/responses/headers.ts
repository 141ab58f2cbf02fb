import { pointerTo } from '../lib/json/pointer.ts';
import { mapOf, oneOfTypes } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { toWire } from '../lib/text/charset.ts';
import { TOKEN } from '../lib/text/token.ts';
import type { HeaderLine } from '../request/header-lines.ts';

type Scalar = string | number | boolean;
const SCALAR = ['string', 'number', 'boolean'];

export const HeaderValue = oneOfTypes<Scalar | Scalar[]>([...SCALAR, 'array'], {
  items: oneOfTypes(SCALAR),
  description: 'A list is sent as one line for each item.',
});
export const HeadersDefinition = mapOf(HeaderValue, { type: ['object', 'null'] });

export type HeaderDefinitions = Record<string, Scalar | Scalar[]> | null | undefined;

/** Matches the characters that would end a header line, or that Node refuses in one. */
export const CONTROL_CHARACTERS = /[^\t -~\u0080-\uffff]+/g;

function problemIn(name: string, value: string): string | undefined {
  if (!TOKEN.test(name)) return "a header's name may only hold letters, digits and !#$%&'*+-.^_`|~";
  if (value.search(CONTROL_CHARACTERS) !== -1) {
    return 'a header cannot hold a line break or a control character; for several lines, give a list';
  }
  const lowerCase = name.toLowerCase();
  if (lowerCase === 'trailer') return 'this header is written for you; remove it, and give a response "trailers"';
  if (lowerCase === 'transfer-encoding' && value.toLowerCase() !== 'chunked') {
    return 'the only transfer encoding is "chunked"; for compression, use "compress" or Content-Encoding';
  }
  return undefined;
}

/** Calls `compile` for each header line. Throws `ValidationError` for a line that could never be sent. */
export function mapHeaders<T>(
  headers: HeaderDefinitions,
  pointer: string,
  compile: (name: string, value: string, pointer: string) => T,
): T[] {
  return Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value, index) => {
      const here = Array.isArray(values) ? pointerTo(pointerTo(pointer, name), index) : pointerTo(pointer, name);
      const problem = problemIn(name, String(value));
      if (problem !== undefined) throw ValidationError.at(here, problem);
      return compile(name, String(value), here);
    }),
  );
}

/** Returns the lines to send, with their values encoded as UTF-8 bytes. */
export function compileHeaders(headers: HeaderDefinitions, pointer: string): HeaderLine[] {
  return mapHeaders(headers, pointer, (name, value) => [name, toWire(value)]);
}
