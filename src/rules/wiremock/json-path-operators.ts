import { fitsJson } from '../../lib/json/compare.ts';
import { compareNumbers, ExactNumber, isNumber, toDouble } from '../../lib/json/exact-number.ts';
import { isObject, type Json } from '../../lib/json/value.ts';
import type { Regex } from '../regex/regex.ts';
import { asJsonPathNumber, javaText, withJsonPathNumbers } from './java-text.ts';

// The filter operators of Jayway, WireMock's JSONPath library. An operand is `undefined` if its path finds nothing.

type Value = Json | undefined;

/** Thrown where Jayway fails the whole path, and not only one item. */
export class JsonPathError extends Error {}

/** Thrown where an operand has the wrong type. The filter then rejects that item, even under a negation. */
export class WrongOperandError extends Error {}

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

function scalarText(value: Value): string | undefined {
  if (isNumber(value)) return String(asJsonPathNumber(value));
  return typeof value === 'string' ? value : undefined;
}

/** A number on the left equals a string with its value, but a string on the left only equals the same spelling. */
function isEqual(left: Value, right: Value): boolean {
  if (left === undefined || right === undefined) return false;
  if (typeof left === 'string') return left === scalarText(right);
  if (isNumber(left)) {
    const text = scalarText(right) ?? '';
    return DECIMAL.test(text) && compareNumbers(left, new ExactNumber(text.replace('+', ''))) === 0;
  }
  // Inside a list or an object, `1` and `1.0` differ.
  const fractionsIn = (value: Json): number => javaText([withJsonPathNumbers(value)]).split('.').length;
  return fitsJson(left, right) && fractionsIn(left) === fractionsIn(right);
}

const isSame = (left: Value, right: Value): boolean => isNumber(left) === isNumber(right) && isEqual(left, right);

/** Compares two numbers or two strings, and returns NaN for any other pair. */
function order(left: Value, right: Value): number {
  if (isNumber(left) && isNumber(right)) return compareNumbers(left, right);
  return typeof left === 'string' && typeof right === 'string'
    ? Number(left > right) - Number(left < right)
    : Number.NaN;
}

function plainItems(list: Json[]): Json[] {
  if (list.some((item) => Array.isArray(item) || isObject(item)))
    throw new JsonPathError('a list of lists or objects cannot be searched');
  return list;
}

/** Returns a list's items, or `undefined` for an object, for which the list operators are false. */
function itemsOf(value: Value): Json[] | undefined {
  if (Array.isArray(value)) return plainItems(value);
  if (!isObject(value)) throw new WrongOperandError();
  return undefined;
}

const includes = (list: Json[] | undefined, value: Value): boolean =>
  list?.some((item) => isEqual(value, item)) ?? false;

function onLists(test: (left: Json[], right: Json[]) => boolean): (left: Value, right: Value) => boolean {
  return (left, right) => {
    const wanted = itemsOf(right);
    const given = wanted && itemsOf(left);
    return wanted !== undefined && given !== undefined && test(given, wanted);
  };
}

const lengthOf = (value: Value): number | undefined =>
  typeof value === 'string' || Array.isArray(value) ? value.length : undefined;

export const OPERATORS: Record<string, (left: Value, right: Value) => boolean> = {
  '==': isEqual,
  '!=': (left, right) => !isEqual(left, right),
  '===': isSame,
  '!==': (left, right) => !isSame(left, right),
  '<': (left, right) => order(left, right) < 0,
  '<=': (left, right) => order(left, right) <= 0,
  '>': (left, right) => order(left, right) > 0,
  '>=': (left, right) => order(left, right) >= 0,
  in: (left, right) => includes(itemsOf(right), left),
  nin: (left, right) => !includes(itemsOf(right), left),
  subsetof: onLists((left, right) => left.every((item) => includes(right, item))),
  anyof: onLists((left, right) => left.some((item) => includes(right, item))),
  noneof: onLists((left, right) => !left.some((item) => includes(right, item))),
  // Jayway's `all` only accepts a list that was built in Java, so it fails for every path written as text.
  all() {
    throw new WrongOperandError();
  },
  size: (left, right) => isNumber(right) && lengthOf(left) === Math.trunc(toDouble(right)),
  empty(left, right) {
    if (isObject(left)) throw new JsonPathError('"empty" cannot be asked of an object');
    return lengthOf(left) !== undefined && (lengthOf(left) === 0) === right;
  },
  contains(left, right) {
    if (typeof left === 'string') return typeof right === 'string' && left.includes(right);
    return Array.isArray(left) && includes(plainItems(left), right);
  },
};

/** Implements `=~`. A value that has no text, such as a missing one, counts as an empty string. */
export function fitsRegex(value: Value, regex: Regex): boolean {
  const textOf = (item: Value): string => scalarText(item) ?? (typeof item === 'boolean' ? String(item) : '');
  return (Array.isArray(value) ? plainItems(value) : [value]).some((item) => regex.test(textOf(item)));
}
