import { compareNumbers, isNumber } from './exact-number.ts';
import { canonicalJson, isObject, type Json, type JsonObject, member } from './value.ts';

/** Expected strings that stand for any value which passes a test. It is given `undefined` for a missing member. */
export type Wildcards = ReadonlyMap<string, (actual: Json | undefined) => boolean>;

export interface Leniency {
  /** The actual value may have more members and items, at any depth. */
  subset?: boolean;
  anyOrder?: boolean;
  /** With `subset`, more items may only come after the expected ones. */
  itemsFirst?: boolean;
  wildcards?: Wildcards | undefined;
}

const STRICT: Leniency = {};

/** Whether `actual` is the expected value. Numbers compare by exact value. */
export function fitsJson(expected: Json, actual: Json | undefined, leniency: Leniency = STRICT): boolean {
  if (typeof expected === 'string') return leniency.wildcards?.get(expected)?.(actual) ?? expected === actual;
  if (isNumber(expected)) return isNumber(actual) && compareNumbers(expected, actual) === 0;
  if (Array.isArray(expected)) return Array.isArray(actual) && fitsArray(expected, actual, leniency);
  if (!isObject(expected)) return expected === actual;
  if (!isObject(actual)) return false;
  const keys = Object.keys(expected);
  if (!leniency.subset) {
    const present = leniency.wildcards ? keys.filter((key) => Object.hasOwn(actual, key)) : keys;
    if (present.length !== Object.keys(actual).length) return false;
  }
  return keys.every((key) => fitsJson(expected[key] as Json, member(actual, key), leniency));
}

function fitsArray(expected: Json[], actual: Json[], leniency: Leniency): boolean {
  if (leniency.subset) return expected.length <= actual.length && firstUnplaced(expected, actual, leniency) === -1;
  if (expected.length !== actual.length) return false;
  if (leniency.anyOrder && leniency.wildcards) return firstUnpaired(expected, actual, leniency) === -1;
  if (leniency.anyOrder) return canonicalJson(expected, true) === canonicalJson(actual, true);
  return expected.every((item, index) => fitsJson(item, actual[index], leniency));
}

/** The index of the first expected item that is left without an actual item of its own, or -1. */
export function firstUnplaced(expected: Json[], actual: Json[], leniency: Leniency): number {
  if (leniency.anyOrder) return firstUnpaired(expected, actual, leniency);
  if (leniency.itemsFirst)
    return expected.findIndex((item, index) => index >= actual.length || !fitsJson(item, actual[index], leniency));
  let next = 0;
  return expected.findIndex((item) => {
    while (next < actual.length) if (fitsJson(item, actual[next++], leniency)) return false;
    return true;
  });
}

/** Bipartite matching: taking the first fit could use up the only item that a later one fits. */
function firstUnpaired(expected: Json[], actual: Json[], leniency: Leniency): number {
  const takenBy = new Map<number, Json>();
  const place = (item: Json, tried: Set<number>): boolean => {
    let spot = actual.findIndex((other, index) => !takenBy.has(index) && fitsJson(item, other, leniency));
    for (const [index, holder] of takenBy) {
      if (spot !== -1) break;
      if (tried.has(index) || !fitsJson(item, actual[index], leniency)) continue;
      // An equal item would find no other place than this one does.
      if (!fitsJson(item, holder) && place(holder, tried.add(index))) spot = index;
    }
    if (spot !== -1) takenBy.set(spot, item);
    return spot !== -1;
  };
  return expected.findIndex((item) => !place(item, new Set()));
}

/** How many of the scalars in `expected` have their value at the same place in `actual`. */
export function countAgreeing(expected: Json, actual: Json | undefined, leniency: Leniency): number {
  if (!Array.isArray(expected) && !isObject(expected)) return Number(fitsJson(expected, actual, leniency));
  if (!Array.isArray(actual) && !isObject(actual)) return 0;
  let count = 0;
  for (const [key, item] of Object.entries(expected))
    count += countAgreeing(item, member(actual as JsonObject, key), leniency);
  return count;
}
