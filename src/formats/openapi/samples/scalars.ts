import type Big from 'big.js';
import { numberAsWritten } from '../../../lib/json/parse.ts';
import type { Json, JsonObject } from '../../../lib/json/value.ts';
import { lazyPackage } from '../../../lib/lazy.ts';
import { createRandom } from '../../../responses/random.ts';
import { numberOf } from '../schemas/keywords.ts';
import { asValidDate, suggestsDate } from './dates.ts';
import { otherFormat, STANDARD_FORMATS } from './string-formats.ts';

// Generates numbers and strings that fit a schema. `nth` varies the value, so that the items of a list can differ.

interface RandExp {
  max: number;
  randInt(min: number, max: number): number;
  gen(): string;
}

const big = lazyPackage<typeof Big>('big.js');
const randexp = lazyPackage<{ default: new (source: string) => RandExp }>('randexp');

const MAX_LENGTH = 10_000;
/** A bound with more digits when written out is ignored, since arithmetic takes time for each digit. */
const MAX_DIGITS = 400;
const TRIES = 60;
/** Limits the repeats and choices of all tries together, since nested repeats could take forever. */
const MAX_PATTERN_WORK = 1_000_000;

function byPattern(
  pattern: string,
  fitsLength: (text: string) => boolean,
  min: number,
  nth: number,
): string | undefined {
  let work = 0;
  try {
    const generator = new (randexp().default)(pattern.replace(/\\p\{N\w?\}/g, '\\d').replace(/\\p\{\w+\}/g, 'a'));
    const random = createRandom('sample', String(nth), null);
    generator.randInt = (from, to) => {
      const picked = from + Math.floor(random() * (Math.min(to, from + MAX_LENGTH) - from + 1));
      work += picked + 1;
      if (work > MAX_PATTERN_WORK) throw new RangeError('the pattern repeats too often');
      return picked;
    };
    for (let tried = 0; tried < TRIES; tried++) {
      generator.max = 1 + (tried % 4) * Math.max(3, min);
      const text = generator.gen();
      // Any text may follow the match of a pattern that has no `$`, so padding is safe.
      const padded = pattern.endsWith('$') ? text : text.padEnd(min, 'a');
      if (fitsLength(padded) && (padded !== '' || tried > TRIES / 2)) return padded;
    }
  } catch {
    // The pattern is unusable. The caller notices that when it checks the sample against the schema.
  }
  return undefined;
}

/** `name` is the name of the string's property, and `fits` checks a text against the whole schema. */
export function stringFor(schema: JsonObject, nth: number, name: string, fits: (text: string) => boolean): string {
  const { format = schema.contentEncoding ?? '', pattern, minLength = 0, maxLength = MAX_LENGTH } = schema;
  const [min, max] = [Math.min(numberOf(minLength), MAX_LENGTH), numberOf(maxLength)];
  const fitsLength = ({ length }: string): boolean => length >= min && length <= max;
  const formatted = STANDARD_FORMATS.get(String(format))?.(nth);
  const patterned =
    typeof pattern === 'string' && (formatted === undefined || nth > 0)
      ? byPattern(pattern, fitsLength, min, nth)
      : undefined;
  if (patterned !== undefined)
    return asValidDate(patterned, suggestsDate(name) || suggestsDate(String(format)), nth, fits);
  const other = otherFormat(String(format))?.(nth).replace(/^\d+$/, (digits) => digits.padStart(min, '1'));
  const plain = `${'string'.slice(0, Math.max(0, max - String(nth || '').length))}${nth || ''}`.padEnd(min, 'x');
  return formatted ?? (other !== undefined && fitsLength(other) ? other : plain);
}

export function numberFor(schema: JsonObject, isInteger: boolean, nth: number): Json {
  const Decimal = big();
  const read = (key: string): Big | undefined => {
    const number = schema[key] === undefined ? undefined : new Decimal(String(schema[key]));
    return number && Math.abs(number.e) + number.c.length <= MAX_DIGITS ? number : undefined;
  };
  const [min, above, max, below] = ['minimum', 'exclusiveMinimum', 'maximum', 'exclusiveMaximum'].map(read);
  const multiple = read('multipleOf');
  const fits = (value: Big): boolean =>
    !(min?.gt(value) || above?.gte(value) || max?.lt(value) || below?.lte(value)) && (!isInteger || value.mod(1).eq(0));
  const step = multiple?.gt(0) ? multiple : new Decimal(1);
  const [low, high] = [above ?? min, below ?? max];
  // The search starts at zero if the bounds allow that, and otherwise at the bound that is nearer to zero.
  const isDownwards = high?.lte(0) ?? false;
  const start =
    (isDownwards ? high : low?.gt(0) ? low : undefined)?.div(step).round(0, 0).times(step) ?? new Decimal(0);
  const fitting: Big[] = [];
  for (let steps = 0; steps < 1000 + nth && fitting.length <= nth; steps++) {
    const value = start.plus(step.times(isDownwards ? -steps : steps));
    if (fits(value)) fitting.push(value);
  }
  const chosen = fitting.at(-1) ?? (low && high ? low.plus(high).div(2) : start);
  return numberAsWritten(chosen.eq(0) ? '0' : chosen.toFixed());
}
