import { pointerTo } from '../../lib/json/pointer.ts';
import { isObject, type Json, stringifyJson } from '../../lib/json/value.ts';
import { type Dynamic, mapDynamic, type ResponseCompileContext } from '../context.ts';
import { CONTROL_CHARACTERS } from '../headers.ts';
import { compileTemplate, type TemplatePart } from './engine.ts';
import { asIs, type Escape, escapeFor, forJson, forUrl, forWholeUrl } from './escape.ts';
import type { Rendering } from './rendering.ts';
import { createSizeCheck } from './size.ts';

type Compile<Input> = (source: Input, pointer: string) => Dynamic<string, Rendering>;

/** Compiles the texts of one response, each with the escaping that its position needs. */
export interface TextCompiler {
  /** A body, whose values are escaped for its Content-Type. */
  text: Compile<string>;
  /** A header's value, or a field of an event. */
  line: Compile<string>;
  eventData: Compile<string>;
  json: Compile<Json>;
  /** A URL whose host is fixed. */
  urlPath: Compile<string>;
  wholeUrl: Compile<string>;
}

export const PLAIN_TEXT_COMPILER: TextCompiler = {
  text: asIs,
  line: asIs,
  eventData: asIs,
  json: stringifyJson,
  urlPath: asIs,
  wholeUrl: asIs,
};

export const asOneLine = (template: Dynamic<string, Rendering>): Dynamic<string, Rendering> =>
  mapDynamic(template, (text: string) => text.replace(CONTROL_CHARACTERS, ' '));

const isTemplate = (text: string): boolean => text.includes('{{');

export function templateCompiler(context: ResponseCompileContext): TextCompiler {
  const checkSize = createSizeCheck();
  const compileParts = (parts: TemplatePart[], pointer: string, escapeOf: (rendering: Rendering) => Escape) => {
    if (parts.every((part) => typeof part === 'string')) return parts.join('');
    for (const part of parts) if (typeof part !== 'string') checkSize(part);
    return compileTemplate(parts, pointer, escapeOf, context);
  };
  const compile = (source: string, pointer: string, escapeOf: (rendering: Rendering) => Escape) =>
    compileParts([isTemplate(source) ? { source, pointer } : source], pointer, escapeOf);
  return {
    text(source, pointer) {
      const hasJsonEvents = source.match(/^data:.*/gm)?.some((line) => looksLikeJson(line.slice('data:'.length)));
      return compile(source, pointer, ({ contentType }) => escapeFor(contentType, hasJsonEvents));
    },
    line: (source, pointer) => asOneLine(compile(source, pointer, () => asIs)),
    eventData(source, pointer) {
      const escapeValue = looksLikeJson(source) ? forJson : asIs;
      return compile(source, pointer, () => escapeValue);
    },
    json: (value, pointer) => compileParts([...partsOf(value, pointer)], pointer, () => forJson),
    urlPath: (source, pointer) => compile(source, pointer, () => forUrl),
    wholeUrl: (source, pointer) => compile(source, pointer, forWholeUrl),
  };
}

/** An event has no Content-Type, so its data counts as JSON if it starts like JSON and contains a string. */
function looksLikeJson(source: string): boolean {
  const text = source.replace(/\{\{\{?[^{}]*\}\}/g, '');
  return /^\s*[[{"]/.test(text) && text.includes('"');
}

/** Yields the JSON text in pieces, split around the strings that are templates. */
function* partsOf(value: Json, pointer: string): Generator<TemplatePart> {
  if (typeof value === 'string' && isTemplate(value)) yield { source: value, pointer, jsonRole: 'value' };
  else if (!Array.isArray(value) && !isObject(value)) yield stringifyJson(value);
  else {
    const isList = Array.isArray(value);
    yield isList ? '[' : '{';
    for (const [index, [key, item]] of Object.entries(value).entries()) {
      const here = pointerTo(pointer, key);
      if (index > 0) yield ',';
      if (!isList)
        yield* [isTemplate(key) ? { source: key, pointer: here, jsonRole: 'key' as const } : stringifyJson(key), ':'];
      yield* partsOf(item, here);
    }
    yield isList ? ']' : '}';
  }
}
