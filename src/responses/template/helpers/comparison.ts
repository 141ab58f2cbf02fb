import { fitsJson } from '../../../lib/json/compare.ts';
import { compareNumbers, isNumber } from '../../../lib/json/exact-number.ts';
import type { Json } from '../../../lib/json/value.ts';
import { type Helper, isTrue, textOf } from '../helper.ts';
import { asNumber } from './arithmetic.ts';

/** A string and a number are compared by value, since a query's `2` is a string. Two strings must be identical. */
function isEqual(a: unknown, b: unknown): boolean {
  const [x = null, y = null] = [a, b] as (Json | undefined)[];
  if (typeof x !== 'string' && typeof y !== 'string') return fitsJson(x, y);
  if (isNumber(x) || isNumber(y)) return fitsJson(asNumber(x) ?? x, asNumber(y) ?? y);
  return x !== null && y !== null && textOf(x) === textOf(y);
}

/** Compares numbers by value and strings by code unit. Returns NaN for anything else, such as a missing value. */
function order(a: unknown, b: unknown): number {
  const [x, y] = [asNumber(a), asNumber(b)];
  if (x && y) return compareNumbers(x, y);
  return typeof a === 'string' && typeof b === 'string' ? Number(a > b) - Number(a < b) : Number.NaN;
}

const test = (least: number, most: number, call: (values: unknown[]) => boolean): Helper => ({
  takes: [least, most],
  isTest: true,
  call,
});

export const COMPARISON_HELPERS: Record<string, Helper> = {
  eq: test(2, 2, ([a, b]) => isEqual(a, b)),
  ne: test(2, 2, ([a, b]) => !isEqual(a, b)),
  lt: test(2, 2, ([a, b]) => order(a, b) < 0),
  lte: test(2, 2, ([a, b]) => order(a, b) <= 0),
  gt: test(2, 2, ([a, b]) => order(a, b) > 0),
  gte: test(2, 2, ([a, b]) => order(a, b) >= 0),
  contains: test(2, 2, ([whole, part]) =>
    Array.isArray(whole)
      ? whole.some((item) => isEqual(item, part))
      : part !== undefined && textOf(whole).includes(textOf(part)),
  ),
  and: test(2, Number.POSITIVE_INFINITY, (values) => values.every(isTrue)),
  or: test(2, Number.POSITIVE_INFINITY, (values) => values.some(isTrue)),
  not: test(1, 1, ([value]) => !isTrue(value)),
};
