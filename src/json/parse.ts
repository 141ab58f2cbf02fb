import type * as Jsonc from 'jsonc-parser';
import { lazyPackage } from '../lazy.ts';
import { ExactNumber, simplestNumber } from './exact-number.ts';
import { assertDepth, type Json, type JsonObject, MAX_DEPTH, tooDeep } from './value.ts';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

// These may also fire inside a string, which only costs time.
const MAY_LOSE_VALUE = /(?:^|[:,[\s])-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;
const MAY_LOSE_SPELLING = /(?:^|[:,[\s])(?:-0|-?\d{16}|-?\d+[.eE])/;

/** Parses strict JSON, in which a number is an `ExactNumber` only if no double has its value. */
export function parseJson(text: string): Json {
  const value = parseNatively(text);
  return MAY_LOSE_VALUE.test(text)
    ? parseWithNumbers(text, (digits) => simplestNumber(new ExactNumber(digits)))
    : value;
}

/** Parses strict JSON, in which every number keeps its spelling: `1.10` stays `1.10`. */
export function parseJsonAsWritten(text: string): Json {
  const value = parseNatively(text);
  return MAY_LOSE_SPELLING.test(text) ? parseWithNumbers(text, numberAsWritten) : value;
}

export function numberAsWritten(text: string): Json {
  return String(Number(text)) === text ? Number(text) : new ExactNumber(text);
}

/** Says where a text stops being JSON. The engine's own messages differ between versions of Node. */
function describeSyntaxError(text: string): string | undefined {
  let description: string | undefined;
  try {
    jsonc().visit(
      text,
      {
        onError(code, _offset, _length, line, column) {
          const what = jsonc()
            .printParseErrorCode(code)
            .replace(/\B[A-Z]/g, ' $&');
          description = `${what.toLowerCase()} at line ${line + 1}, column ${column + 1}`;
          throw new SyntaxError(description);
        },
      },
      { disallowComments: true },
    );
  } catch {
    // Either the first error has been found, or the text is too deep for the visitor.
  }
  return description;
}

function parseNatively(text: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new SyntaxError(describeSyntaxError(text) ?? (error as Error).message);
  }
  if (text.length > 2 * MAX_DEPTH) assertDepth(value);
  return value;
}

function parseWithNumbers(text: string, readNumber: (digits: string) => Json): Json {
  const result: Json[] = [];
  const open: (Json[] | JsonObject)[] = [result];
  let key = '';
  const add = (value: Json): void => {
    const parent = open.at(-1);
    if (Array.isArray(parent)) parent.push(value);
    // Defined rather than assigned, so that `__proto__` is a key like any other.
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (container: Json[] | JsonObject): void => {
    if (open.length > MAX_DEPTH) throw tooDeep();
    add(container);
    open.push(container);
  };
  jsonc().visit(text, {
    onObjectBegin: () => begin({}),
    onArrayBegin: () => begin([]),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty(name) {
      key = name;
    },
    onLiteralValue(value: Json, offset, length) {
      add(typeof value === 'number' ? readNumber(text.slice(offset, offset + length)) : value);
    },
  });
  return result[0] ?? null;
}
