/**
 * A JSON number kept as it was written, because a double would lose some of its digits.
 * The text is private, so that libraries which walk objects find no members in it.
 */
export class ExactNumber {
  readonly #text: string;
  readonly #written: string;

  /** `text` is the number in JSON's syntax, and `written` is its original spelling, such as `0x10` in YAML. */
  constructor(text: string, written = text) {
    this.#text = text;
    this.#written = written;
  }

  /** The original spelling, for fields that use the number as text. */
  get written(): string {
    return this.#written;
  }

  toString(): string {
    return this.#text;
  }
}

export type JsonNumber = number | ExactNumber;

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** The value `sign × 0.digits × 10^exponent`. The digits neither start nor end with a zero. */
interface Decimal {
  sign: number;
  digits: string;
  exponent: number;
}

function toDecimal(number: JsonNumber): Decimal {
  const [mantissa = '', power = '0'] = String(number).split(/e/i);
  const [whole = '', fraction = ''] = mantissa.replace('-', '').split('.');
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start === -1) return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const sign = mantissa.startsWith('-') ? -1 : 1;
  return { sign, digits: all.slice(start, end), exponent: whole.length - start + Number(power) };
}

export function isNumber(value: unknown): value is JsonNumber {
  return typeof value === 'number' || value instanceof ExactNumber;
}

/** Returns a negative number, zero or a positive number as `a` is less than, equal to or greater than `b`. */
export function compareNumbers(a: JsonNumber, b: JsonNumber): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const [x, y] = [toDecimal(a), toDecimal(b)];
  if (x.sign !== y.sign) return x.sign - y.sign;
  if (x.exponent !== y.exponent) return x.sign * (x.exponent - y.exponent);
  if (x.digits === y.digits) return 0;
  return x.digits > y.digits ? x.sign : -x.sign;
}

/** Returns the nearest double. */
export const toDouble = (number: JsonNumber): number => Number(String(number));

/** Returns a plain number if a double has exactly this value, such as 1 for `1.0`. */
export function simplestNumber(number: ExactNumber): JsonNumber {
  const double = toDouble(number);
  return Number.isFinite(double) && compareNumbers(double, number) === 0 ? double : number;
}

/** Returns a text that two numbers share exactly when they are equal. */
export function canonicalNumber(number: JsonNumber): string {
  const simplest = typeof number === 'number' ? number : simplestNumber(number);
  if (typeof simplest === 'number') return String(simplest);
  const { sign, digits, exponent } = toDecimal(simplest);
  return `${sign < 0 ? '-' : ''}0.${digits}e${exponent}`;
}

/** Computes in decimal, so that 0.07 is a multiple of 0.01, which it is not in doubles. */
export function isMultipleOf(number: JsonNumber, divisor: JsonNumber): boolean {
  const [x, y] = [toDecimal(number), toDecimal(divisor)];
  if (x.sign === 0) return true;
  const shift = x.exponent - x.digits.length - (y.exponent - y.digits.length);
  if (shift < 0) return false;
  if (y.digits === '1') return true;
  // Zeros only add factors of 2 and 5, and the divisor has fewer than four of them for each digit.
  const zeros = Math.min(shift, 4 * y.digits.length);
  return BigInt(x.digits + '0'.repeat(zeros)) % BigInt(y.digits) === 0n;
}

/** Drops a fraction's trailing zeros, but keeps one digit: `2.50` gives "2.5", and `2.00` gives "2.0". */
export function numberText(number: JsonNumber): string {
  return String(number).replace(/^(-?\d+\.\d+?)0+$/, '$1');
}
