import { isObject, type Json, pointerTo, stringifyJson } from '../../json/value.ts';
import { CONTROL_CHARACTERS } from '../headers.ts';
import { type Made, mapMade, type ResponseContext } from '../occasion.ts';
import { compileTemplate, type Part } from './engine.ts';
import { asIs, escapeFor, forJson } from './escape.ts';
import type { Rendering } from './rendering.ts';

type Compile<Source> = (source: Source, pointer: string) => Made<string, Rendering>;

/** Compiles the texts of one response, each to suit its place. */
export interface Texts {
  /** A body, whose values are escaped for its Content-Type. */
  text: Compile<string>;
  /** A header's value, or a field of an event. */
  line: Compile<string>;
  eventData: Compile<string>;
  json: Compile<Json>;
}

export const PLAIN_TEXTS: Texts = { text: asIs, line: asIs, eventData: asIs, json: stringifyJson };

const isTemplate = (text: string): boolean => text.includes('{{');

export function templatedTexts(context: ResponseContext): Texts {
  const compile = (source: string, pointer: string, escapeOf: (rendering: Rendering) => (text: string) => string) =>
    isTemplate(source) ? compileTemplate([{ source, pointer }], pointer, escapeOf, context) : source;
  return {
    text: (source, pointer) => compile(source, pointer, ({ contentType }) => escapeFor(contentType)),
    line: (source, pointer) =>
      mapMade(
        compile(source, pointer, () => asIs),
        (text: string) => text.replace(CONTROL_CHARACTERS, ' '),
      ),
    eventData: (source, pointer) => compile(source, pointer, () => (looksLikeJson(source) ? forJson : asIs)),
    json(value, pointer) {
      const parts = [...partsOf(value, pointer)];
      if (parts.every((part) => typeof part === 'string')) return parts.join('');
      return compileTemplate(parts, pointer, () => forJson, context);
    },
  };
}

/** An event has no Content-Type of its own. */
const looksLikeJson = (source: string): boolean => /^\s*(?:\[\s*)*(?:\{\s*"|\[\s*")/.test(source);

/** The JSON text, cut around the strings that are templates. */
function* partsOf(value: Json, pointer: string): Generator<Part> {
  if (typeof value === 'string' && isTemplate(value)) yield { source: value, pointer, place: 'value' };
  else if (!Array.isArray(value) && !isObject(value)) yield stringifyJson(value);
  else {
    const isList = Array.isArray(value);
    yield isList ? '[' : '{';
    for (const [index, [key, item]] of Object.entries(value).entries()) {
      const here = pointerTo(pointer, key);
      if (index > 0) yield ',';
      if (!isList)
        yield* [isTemplate(key) ? { source: key, pointer: here, place: 'key' as const } : stringifyJson(key), ':'];
      yield* partsOf(item, here);
    }
    yield isList ? ']' : '}';
  }
}
