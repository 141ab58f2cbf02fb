import type * as Jsonc from 'jsonc-parser';
import { lazyPackage } from '../lazy.ts';
import { ExactNumber, simplestNumber } from './exact-number.ts';
import { assertFitsInHeap, BYTES_PER_ESCAPE, estimateParsedBytes, surelyFits } from './memory-budget.ts';
import { parseMarked } from './parse-marked.ts';
import { assertDepth, type Json, MAX_DEPTH, objectOf, TooDeepError } from './value.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** Starts each value in a JSON text sequence (RFC 7464). */
export const RECORD_SEPARATOR = '\x1e';

// These regexes find what `JSON.parse` could alter. A false hit inside a string only costs time.
const MAY_LOSE_VALUE = /(?:^|[:,[\s])-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;
const MAY_LOSE_SPELLING = /(?:^|[:,[\s])(?:-0|-?\d{16}|-?\d+[.eE])|"\d+"\s*:/;

/** Parses strict JSON. A number becomes an `ExactNumber` only if no double has its value. */
export function parseJson(text: string): Json {
  const value = parseNatively(text);
  return MAY_LOSE_VALUE.test(text)
    ? parseWithNumbers(text, (digits) => simplestNumber(new ExactNumber(digits)))
    : value;
}

/**
 * Parses JSON so that keys keep their order and numbers keep their spelling: `1.10` stays `1.10`. With `isLenient`, the
 * text may have comments and trailing commas.
 */
export function parseJsonAsWritten(text: string, isLenient = false): Json {
  const parseExactly = (): Json => parseWithNumbers(text, numberAsWritten, isLenient);
  if (!isLenient) {
    const value = parseNatively(text);
    return MAY_LOSE_SPELLING.test(text) ? parseExactly() : value;
  }
  if (MAY_LOSE_SPELLING.test(text)) return parseExactly();
  try {
    return parseNatively(text);
  } catch {
    return parseExactly();
  }
}

/** A syntax error that knows its line number. */
export class LineSyntaxError extends SyntaxError {
  readonly line: number;

  constructor(message: string, line: number) {
    super(message);
    this.line = line;
  }
}

const throwSyntaxError: NonNullable<Jsonc.JSONVisitor['onError']> = (code, _offset, _length, line, column) => {
  const what = jsonc()
    .printParseErrorCode(code)
    .replace(/\B[A-Z]/g, ' $&');
  throw new LineSyntaxError(`${what.toLowerCase()} at line ${line + 1}, column ${column + 1}`, line + 1);
};

/** Returns the error that parsing the text as JSON would throw, or `undefined` if there is none. */
export function jsonErrorIn(text: string, levels = MAX_DEPTH): Error | undefined {
  try {
    assertFitsInHeap(estimateParsedBytes(text));
    assertDepth(JSON.parse(text), levels);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

export const isJson = (text: string, levels = MAX_DEPTH): boolean => !jsonErrorIn(text, levels);

export function numberAsWritten(text: string): Json {
  return String(Number(text)) === text ? Number(text) : new ExactNumber(text);
}

/** Describes the first syntax error in the text. V8's own messages differ between versions of Node. */
function describeSyntaxError(text: string): string | undefined {
  try {
    jsonc().visit(text, { onError: throwSyntaxError }, { disallowComments: true });
  } catch (error) {
    // Any other error means that the text is nested too deeply for the visitor.
    if (error instanceof LineSyntaxError) return error.message;
  }
  return undefined;
}

function parseNatively(text: string): Json {
  assertFitsInHeap(estimateParsedBytes(text));
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new SyntaxError(describeSyntaxError(text) ?? (error as Error).message);
  }
  if (text.length > 2 * MAX_DEPTH) assertDepth(value);
  return value;
}

function parseWithNumbers(text: string, readNumber: (digits: string) => Json, isLenient = false): Json {
  const quick = surelyFits(text) ? parseMarked(text, readNumber) : undefined;
  if (quick !== undefined) return quick;
  assertFitsInHeap(estimateParsedBytes(text, BYTES_PER_ESCAPE));
  const result: Json[] = [];
  const open: { items: Json[] | Map<string, Json>; key: string }[] = [{ items: result, key: '' }];
  const current = () => open.at(-1) as (typeof open)[number];
  const add = (value: Json): void => {
    const { items, key } = current();
    if (Array.isArray(items)) items.push(value);
    else items.set(key, value);
  };
  const begin = (items: Json[] | Map<string, Json>): void => {
    if (open.length > MAX_DEPTH) throw new TooDeepError();
    open.push({ items, key: '' });
  };
  const end = (): void => {
    const { items } = current();
    open.pop();
    // Copying the array drops the spare capacity left from its growth.
    add(Array.isArray(items) ? items.slice() : objectOf(items));
  };
  jsonc().visit(
    text,
    {
      onError: throwSyntaxError,
      onObjectBegin: () => begin(new Map()),
      onArrayBegin: () => begin([]),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(name) {
        current().key = name;
      },
      onLiteralValue(value: Json, offset, length) {
        add(typeof value === 'number' ? readNumber(text.slice(offset, offset + length)) : value);
      },
    },
    { allowTrailingComma: isLenient },
  );
  return result[0] ?? null;
}
