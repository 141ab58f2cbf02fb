import { toWire } from '../lib/text/charset.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { type Dynamic, evaluate, isStatic, ResponseError } from './context.ts';
import { type HeaderDefinitions, mapHeaders } from './headers.ts';
import type { Rendering } from './template/rendering.ts';
import type { TextCompiler } from './template/texts.ts';

const MAX_RENDERED_HEADER = 64 * 1024;

/** A header line whose value may be a template. */
export type DynamicLine = readonly [name: string, value: Dynamic<string, Rendering>];

export function compileHeaderLines(headers: HeaderDefinitions, pointer: string, texts: TextCompiler): DynamicLine[] {
  return mapHeaders(headers, pointer, (name, written, here): DynamicLine => {
    const value = texts.line(written, here);
    if (isStatic(value)) return [name, toWire(value)];
    const render = (rendering: Rendering): string => {
      const text = value(rendering);
      if (text.length > MAX_RENDERED_HEADER) throw new ResponseError(`${here}: the header is longer than 64 KiB`);
      return toWire(text);
    };
    return [name, render];
  });
}

export function renderHeaderLines(lines: readonly DynamicLine[], rendering: Rendering): HeaderLine[] {
  return lines.map(([name, value]) => [name, evaluate(value, rendering)]);
}
