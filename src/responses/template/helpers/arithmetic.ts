import type Big from 'big.js';
import { ExactNumber } from '../../../lib/json/exact-number.ts';
import { lazy, lazyPackage } from '../../../lib/lazy.ts';
import { quote } from '../../../lib/text/quote.ts';
import { type Helper, textOf, UNKNOWN } from '../helper.ts';

const library = lazyPackage<typeof Big>('big.js');
/** A separate `Big` constructor, whose settings nothing else in the process can change. */
const decimals = lazy(() => library()());

/** Longer numbers would make one multiplication slow. */
const MAX_DIGITS = 400;
const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** Accepts a number or a numeric string, since values from queries and paths are strings. */
export function asNumber(value: unknown): ExactNumber | undefined {
  if (typeof value === 'object' && !(value instanceof ExactNumber)) return undefined;
  const text = textOf(value);
  return NUMBER.test(text) ? new ExactNumber(text) : undefined;
}

function digitsOf(value: unknown): string {
  if (value === undefined) throw new Error('a number is missing');
  const text = textOf(value);
  if (!asNumber(value)) throw new Error(`${quote(text)} is not a number`);
  const [digits = '', exponent = 0] = text.split(/e/i);
  if (digits.length + Math.abs(Number(exponent)) > MAX_DIGITS)
    throw new Error(`${quote(text)} has more than ${MAX_DIGITS} digits`);
  return text;
}

export function wholeNumberOf(value: unknown, least: number, most: number): number {
  const number = Number(digitsOf(value));
  if (Number.isInteger(number) && number >= least && number <= most) return number;
  throw new Error(`${number} is not a whole number from ${least} to ${most}`);
}

export const decimalOf = (value: unknown): Big => new (decimals())(digitsOf(value));

function check(values: unknown[]): void {
  for (const value of values) if (value !== UNKNOWN) digitsOf(value);
}

function operator(most: number, apply: (a: Big, b: Big) => Big): Helper {
  const step = (a: unknown, b: unknown): ExactNumber => new ExactNumber(apply(decimalOf(a), decimalOf(b)).toFixed());
  return { takes: [2, most], check, call: (values) => values.reduce(step) };
}

export function divisor(number: Big): Big {
  if (number.eq(0)) throw new Error('division by zero');
  return number;
}

/** The arithmetic is decimal, so that sums of money and long ids are exact. */
export const ARITHMETIC_HELPERS: Record<string, Helper> = {
  add: operator(Number.POSITIVE_INFINITY, (a, b) => a.plus(b)),
  subtract: operator(2, (a, b) => a.minus(b)),
  multiply: operator(Number.POSITIVE_INFINITY, (a, b) => a.times(b)),
  divide: operator(2, (a, b) => a.div(divisor(b))),
  modulo: operator(2, (a, b) => a.mod(divisor(b))),
  round: {
    takes: [1, 2],
    check,
    call([value, written = 0]) {
      const places = wholeNumberOf(written, 0, 20);
      // The number is rounded before it is formatted, or a small negative one would become "-0".
      return new ExactNumber(decimalOf(value).round(places).toFixed(places));
    },
  },
};
