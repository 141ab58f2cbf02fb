import { toWire } from '../lib/text/charset.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { isFixed, type Made, make, mapMade, ResponseFailure } from './context.ts';
import { mapHeaders, type WrittenHeaders } from './headers.ts';
import type { Rendering } from './template/rendering.ts';
import type { Texts } from './template/texts.ts';

const MAX_RENDERED_HEADER = 64 * 1024;

/** A header line whose value may be a template. */
export type MadeLine = readonly [name: string, value: Made<string, Rendering>];

export function compileLines(headers: WrittenHeaders, pointer: string, texts: Texts): MadeLine[] {
  return mapHeaders(headers, pointer, (name, written, here): MadeLine => {
    const value = texts.line(written, here);
    if (isFixed(value)) return [name, toWire(value)];
    return [
      name,
      mapMade(value, (text: string) => {
        if (text.length > MAX_RENDERED_HEADER) throw new ResponseFailure(`${here}: the header is longer than 64 KiB`);
        return toWire(text);
      }),
    ];
  });
}

export function makeLines(lines: readonly MadeLine[], rendering: Rendering): HeaderLine[] {
  return lines.map(([name, value]) => [name, make(value, rendering)]);
}
