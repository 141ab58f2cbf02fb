import { compareNumbers, isNumber } from './exact-number.ts';
import { canonicalJson, isObject, type Json, type JsonObject, member } from './value.ts';

/** Maps placeholder strings in the expected value to their tests. A test gets `undefined` for a missing member. */
export type Wildcards = ReadonlyMap<string, (actual: Json | undefined) => boolean>;

export interface CompareOptions {
  /** The actual value may have more members and items, at any depth. */
  subset?: boolean;
  anyOrder?: boolean;
  /** With `subset`, extra items may only come after the expected ones. */
  itemsFirst?: boolean;
  wildcards?: Wildcards | undefined;
}

const STRICT: CompareOptions = {};

/** Returns whether `actual` matches the expected value. Numbers are compared exactly, not as doubles. */
export function fitsJson(expected: Json, actual: Json | undefined, options: CompareOptions = STRICT): boolean {
  if (typeof expected === 'string') return options.wildcards?.get(expected)?.(actual) ?? expected === actual;
  if (isNumber(expected)) return isNumber(actual) && compareNumbers(expected, actual) === 0;
  if (Array.isArray(expected)) return Array.isArray(actual) && fitsArray(expected, actual, options);
  if (!isObject(expected)) return expected === actual;
  if (!isObject(actual)) return false;
  const keys = Object.keys(expected);
  if (!options.subset) {
    const present = options.wildcards ? keys.filter((key) => Object.hasOwn(actual, key)) : keys;
    if (present.length !== Object.keys(actual).length) return false;
  }
  return keys.every((key) => fitsJson(expected[key] as Json, member(actual, key), options));
}

function fitsArray(expected: Json[], actual: Json[], options: CompareOptions): boolean {
  if (options.subset) return expected.length <= actual.length && firstMissingItem(expected, actual, options) === -1;
  if (expected.length !== actual.length) return false;
  if (options.anyOrder && options.wildcards) return firstUnpaired(expected, actual, options) === -1;
  if (options.anyOrder) return canonicalJson(expected, true) === canonicalJson(actual, true);
  return expected.every((item, index) => fitsJson(item, actual[index], options));
}

/** Returns the index of the first expected item that cannot be paired with an actual item, or -1. */
export function firstMissingItem(expected: Json[], actual: Json[], options: CompareOptions): number {
  if (options.anyOrder) return firstUnpaired(expected, actual, options);
  if (options.itemsFirst)
    return expected.findIndex((item, index) => index >= actual.length || !fitsJson(item, actual[index], options));
  let next = 0;
  return expected.findIndex((item) => {
    while (next < actual.length) if (fitsJson(item, actual[next++], options)) return false;
    return true;
  });
}

/** Uses bipartite matching, because a greedy choice could use up the only actual item that a later item matches. */
function firstUnpaired(expected: Json[], actual: Json[], options: CompareOptions): number {
  const takenBy = new Map<number, Json>();
  const pair = (item: Json, tried: Set<number>): boolean => {
    let match = actual.findIndex((other, index) => !takenBy.has(index) && fitsJson(item, other, options));
    for (const [index, holder] of takenBy) {
      if (match !== -1) break;
      if (tried.has(index) || !fitsJson(item, actual[index], options)) continue;
      // Moving the holder is pointless if it equals this item, since both match the same actual items.
      if (!fitsJson(item, holder) && pair(holder, tried.add(index))) match = index;
    }
    if (match !== -1) takenBy.set(match, item);
    return match !== -1;
  };
  return expected.findIndex((item) => !pair(item, new Set()));
}

/** Counts the scalars in `expected` that have the same value at the same location in `actual`. */
export function countAgreeing(expected: Json, actual: Json | undefined, options: CompareOptions): number {
  if (!Array.isArray(expected) && !isObject(expected)) return Number(fitsJson(expected, actual, options));
  if (!Array.isArray(actual) && !isObject(actual)) return 0;
  let count = 0;
  for (const [key, item] of Object.entries(expected))
    count += countAgreeing(item, member(actual as JsonObject, key), options);
  return count;
}
