import { pointerTo } from '../json/value.ts';
import { Invalid } from '../schema/invalid.ts';
import { toWire } from '../text/charset.ts';
import { TOKEN } from '../text/token.ts';
import type { ResponseDefinition } from './definition.ts';

export type HeaderLine = [name: string, value: string];

function faultIn(name: string, value: string): string | undefined {
  if (!TOKEN.test(name)) return "a header's name may only hold letters, digits and !#$%&'*+-.^_`|~";
  if (/[^\t -~\u0080-\uffff]/.test(value)) {
    return 'a header cannot hold a line break or a control character; for several lines, give a list';
  }
  const lowerCase = name.toLowerCase();
  if (lowerCase === 'trailer') return 'trailers cannot be sent; remove this header';
  if (lowerCase === 'transfer-encoding' && value.toLowerCase() !== 'chunked') {
    return 'the only transfer encoding is "chunked"; for compression, use Content-Encoding';
  }
  return undefined;
}

/** The lines to send, as UTF-8 bytes. Refuses any that could only fail when served. */
export function compileHeaders(headers: ResponseDefinition['headers'], pointer: string): HeaderLine[] {
  return Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value, index): HeaderLine => {
      const fault = faultIn(name, String(value));
      if (fault === undefined) return [name, toWire(String(value))];
      const here = pointerTo(pointer, name);
      throw Invalid.at(Array.isArray(values) ? pointerTo(here, index) : here, fault);
    }),
  );
}

export function isNamed(lowerCaseName: string): (line: HeaderLine) => boolean {
  return ([name]) => name.toLowerCase() === lowerCaseName;
}
