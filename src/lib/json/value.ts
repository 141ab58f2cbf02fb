import { canonicalNumber, ExactNumber, isNumber } from './exact-number.ts';

export type Json = null | boolean | number | ExactNumber | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

export const MAX_DEPTH = 512;

export class TooDeepError extends SyntaxError {
  constructor() {
    super(`it is nested more than ${MAX_DEPTH} levels deep`);
  }
}

export function assertDepth(value: Json, levels = MAX_DEPTH): void {
  if (!Array.isArray(value) && !isObject(value)) return;
  if (levels === 0) throw new TooDeepError();
  for (const item of Array.isArray(value) ? value : Object.values(value)) assertDepth(item, levels - 1);
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** Builds an object whose keys keep their order. A plain object would move integer keys to the front. */
export function objectOf(members: ReadonlyMap<string, Json>): JsonObject {
  const object = Object.fromEntries(members);
  const keys = [...members.keys()];
  return Object.keys(object).every((key, index) => key === keys[index])
    ? object
    : new Proxy(object, { ownKeys: () => keys });
}

/** Returns an own member of the object, and never an inherited one such as `constructor`. */
export function member(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Works like `JSON.stringify`, but keeps every digit of an `ExactNumber`. */
export function stringifyJson(value: unknown): string {
  if (value instanceof ExactNumber) return String(value);
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${stringifyJson(item)}`).join(',')}}`;
}

/** Returns a string unchanged, and any other value as JSON. */
export const textOrJson = (value: Json): string => (typeof value === 'string' ? value : stringifyJson(value));

/** Returns at least the first `length` characters of a value's JSON, without serializing all of a large value. */
export function previewJson(value: unknown, length: number): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, length));
  if (!Array.isArray(value) && !isObject(value)) return stringifyJson(value);
  const isList = Array.isArray(value);
  let text = '';
  for (const key of isList ? value.keys() : Object.keys(value)) {
    text += (text === '' ? '' : ',') + (isList ? '' : `${previewJson(key, length)}:`);
    if (text.length > length) break;
    text += previewJson((value as JsonObject)[key], length - text.length + 1);
  }
  return isList ? `[${text}]` : `{${text}}`;
}

/** Returns a text that two values share exactly when they are equal. */
export function canonicalJson(value: Json, ignoreArrayOrder = false): string {
  if (isNumber(value)) return canonicalNumber(value);
  if (Array.isArray(value)) {
    const items = value.map((item) => canonicalJson(item, ignoreArrayOrder));
    return `[${(ignoreArrayOrder ? items.sort() : items).join(',')}]`;
  }
  if (!isObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item, ignoreArrayOrder)}`,
  );
  return `{${members.sort().join(',')}}`;
}

/** Sets a member. Unlike an assignment, this also works for the key `__proto__`. */
export function setMember(object: JsonObject, key: string, value: Json): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}
