import { ExactNumber, isNumber, toDouble } from '../../../lib/json/exact-number.ts';
import { isObject, type Json, objectOf } from '../../../lib/json/value.ts';
import { javaText, withText } from '../../../rules/wiremock/java-text.ts';

// The values in WireMock's templates. An integer is a `number`, and any other number an `ExactNumber`. Lists are
// arrays, maps are plain objects, and any other Java object is a `JavaObject`.

export type JavaMap = Record<string, unknown>;

/** An object whose members are computed when they are read. */
export class JavaObject {
  readonly #members: Readonly<Record<string, () => unknown>>;
  readonly #isText: boolean;

  /** With `isText`, the object is serialised to JSON as its text rather than its members. */
  constructor(members: Record<string, () => unknown>, text: () => string, isText = false) {
    this.#members = members;
    this.#isText = isText;
    withText(this, text);
  }

  member(name: string): unknown {
    return Object.hasOwn(this.#members, name) ? this.#members[name]?.() : undefined;
  }

  serialised(): string | JavaMap {
    return this.#isText
      ? javaText(this)
      : mapOfEntries(Object.keys(this.#members).map((name) => [name, this.member(name)]));
  }
}

export const isAbsent = (value: unknown): value is undefined | null => value === undefined || value === null;
export const isMap = (value: unknown): value is JavaMap => isObject(value) && !(value instanceof JavaObject);
export const mapOfEntries = (entries: Iterable<readonly [string, unknown]>): JavaMap =>
  objectOf(new Map(entries) as Map<string, Json>);

const valueLists = new WeakSet<unknown[]>();

/** Marks a list as the values of one name, such as a header's. Such a list is printed as its first value. */
export function valueList<T>(items: T[]): T[] {
  valueLists.add(items);
  return withText(items, () => (items.length > 0 ? javaText(items[0]) : ''));
}

const iterableMaps = new WeakMap<object, unknown[]>();

/** Makes `each` iterate over these items instead of the map's members. */
export function withItems(map: JavaMap, items: unknown[]): JavaMap {
  iterableMaps.set(map, items);
  return map;
}

export const itemsOf = (value: unknown): unknown[] | undefined =>
  Array.isArray(value) ? value : iterableMaps.get(value as object);

/** Sorts entries into the iteration order of Java's `HashMap`, which `each` exposes. */
export function inHashOrder<T>(entries: [string, T][]): [string, T][] {
  let size = 16;
  while (entries.length > size * 0.75) size *= 2;
  const bucketOf = (key: string): number => {
    let hash = 0;
    for (let index = 0; index < key.length; index++) hash = (Math.imul(31, hash) + key.charCodeAt(index)) | 0;
    return (hash ^ (hash >>> 16)) & (size - 1);
  };
  const buckets = new Map(entries.map(([key]) => [key, bucketOf(key)]));
  return entries.toSorted(([a], [b]) => Number(buckets.get(a)) - Number(buckets.get(b)));
}

export function isFalsy(value: unknown): boolean {
  if (isNumber(value)) return toDouble(value) === 0;
  return Array.isArray(value) ? value.length === 0 : !value;
}

function listMember(list: unknown[], name: string): unknown {
  const isValueList = valueLists.has(list);
  if (/^-?\d+$/.test(name)) {
    const index = Number(name);
    // In a list of values, WireMock's index -1 is the second to last.
    return list[index < 0 && isValueList ? list.length - 1 + index : index];
  }
  if (isValueList && /^(?:first|last)$/.test(name)) return list.at(name === 'first' ? 0 : -1);
  if (isValueList && /^(?:single|isSingle)$/.test(name)) return list.length === 1;
  return name === 'length' ? list.length : sizeMember(list.length, name);
}

function sizeMember(size: number, name: string): unknown {
  if (name === 'empty' || name === 'isEmpty') return size === 0;
  return name === 'size' ? size : undefined;
}

/** Handlebars.java calls any method that takes no arguments. */
const STRING_METHODS = new Map<string, (text: string) => unknown>([
  ['length', (text) => text.length],
  ['empty', (text) => text === ''],
  ['isEmpty', (text) => text === ''],
  ['blank', (text) => text.trim() === ''],
  ['trim', (text) => text.trim()],
  ['toUpperCase', (text) => text.toUpperCase()],
  ['toLowerCase', (text) => text.toLowerCase()],
]);

/** Returns `undefined` if there is no such member. */
export function memberOf(value: unknown, name: string): unknown {
  if (name === 'toString') return javaText(value);
  if (typeof value === 'string') return STRING_METHODS.get(name)?.(value);
  if (Array.isArray(value)) return listMember(value, name);
  if (value instanceof JavaObject) return value.member(name);
  if (!isMap(value)) return undefined;
  return (
    (Object.hasOwn(value, name) ? value[name] : undefined) ??
    (/^(?:size|empty|isEmpty)$/.test(name) ? sizeMember(Object.keys(value).length, name) : undefined)
  );
}

/** Converts a value to JSON as Jackson would serialise it. */
export function toJson(value: unknown): Json {
  if (Array.isArray(value)) return valueLists.has(value) && value.length === 1 ? toJson(value[0]) : value.map(toJson);
  if (value instanceof JavaObject) return toJson(value.serialised());
  if (!isMap(value)) return (value ?? null) as Json;
  return objectOf(new Map(Object.entries(value).map(([key, item]) => [key, toJson(item)])));
}

export function wholeNumber(digits: bigint): number | ExactNumber {
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : new ExactNumber(String(digits));
}
