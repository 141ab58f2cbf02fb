import { ExactNumber, isNumber, type JsonNumber } from '../../lib/json/exact-number.ts';
import { isObject, type Json, objectOf, stringifyJson } from '../../lib/json/value.ts';

// Converts values to text as WireMock's Java code does.

/** Spells a number as Java prints a double, such as `2.0` or `1.5E10`. */
export function javaDouble(number: number): ExactNumber {
  const size = Math.abs(number);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e7) || !Number.isFinite(size);
  const text = isPlain ? String(number) : number.toExponential().replace(/e\+?/, 'E');
  return new ExactNumber(text.replace(/^(-?\d+)(?=E|$)/, '$1.0'));
}

/** WireMock's JSONPath parses a decimal as a double, unless it has more digits than a double holds. */
export function asJsonPathNumber(number: JsonNumber): JsonNumber {
  const text = String(number);
  return /[.e]/i.test(text) && text.length <= 18 ? javaDouble(Number(text)) : number;
}

/** Returns a deep copy in which `convert` has replaced each number and each list. */
export function mapJson(value: Json, convert: (part: JsonNumber | Json[]) => Json): Json {
  if (isNumber(value)) return convert(value);
  if (Array.isArray(value)) return convert(value.map((item) => mapJson(item, convert)));
  if (!isObject(value)) return value;
  return objectOf(new Map(Object.entries(value).map(([key, item]) => [key, mapJson(item, convert)])));
}

const ownTexts = new WeakMap<object, () => string>();

export function withJsonPathNumbers(value: Json): Json {
  if (ownTexts.has(value as object)) return value;
  return mapJson(value, (part) => (Array.isArray(part) ? part : asJsonPathNumber(part)));
}

/** Sets the text that `javaText` returns for a list or an object, like a `toString` method in Java. */
export function withText<T extends object>(value: T, text: () => string): T {
  ownTexts.set(value, text);
  return value;
}

/** Marks a list that prints as `[a, b]`. Any other list comes from a JSONPath, and prints as JSON. */
export const javaList = <T>(items: T[]): T[] => withText(items, () => `[${items.map(javaText).join(', ')}]`);

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;

/** Works like Java's `String.valueOf`. */
export function javaText(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value ?? null);
  const ownText = ownTexts.get(value);
  if (ownText) return ownText();
  if (value instanceof ExactNumber) return value.written;
  if (Array.isArray(value))
    return stringifyJson(value)
      .replaceAll('/', '\\/')
      .replace(/[\u007f-\u009f\u2000-\u20ff]/g, unicodeEscape);
  const members = Object.entries(value).map(([key, item]) => `${key}=${javaText(item)}`);
  return `{${members.join(', ')}}`;
}

/** Formats JSON as Jackson's pretty printer does. Null members are left out unless `keepsNulls` is set. */
export function jacksonJson(value: Json, keepsNulls = false, indent = ''): string {
  if (Array.isArray(value))
    return value.length === 0 ? '[ ]' : `[ ${value.map((item) => jacksonJson(item, keepsNulls, indent)).join(', ')} ]`;
  if (!isObject(value)) return stringifyJson(value);
  const inner = `${indent}  `;
  const lines = Object.entries(value)
    .filter(([, item]) => keepsNulls || item !== null)
    .map(([key, item]) => `\n${inner}${JSON.stringify(key)} : ${jacksonJson(item, keepsNulls, inner)}`);
  return lines.length === 0 ? '{ }' : `{${lines.join(',')}\n${indent}}`;
}
