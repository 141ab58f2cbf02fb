import { Type } from '@sinclair/typebox';
import { keyPolicy, oneOfTypes } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import type { Dynamic } from './context.ts';
import type { Random } from './random.ts';

export const MAX_DELAY_MS = 24 * 60 * 60 * 1000;
/** The 99th percentile of the standard normal distribution. */
export const Z_99 = 2.326347874;

type Distribution = Partial<Record<'min' | 'max' | 'median' | 'p99', number>>;

const range = { minimum: 0, maximum: MAX_DELAY_MS };
const Milliseconds = Type.Number(range);

export const DelayDefinition = oneOfTypes<number | Distribution>(['number', 'object'], {
  ...range,
  properties: { min: Milliseconds, max: Milliseconds, median: Milliseconds, p99: Milliseconds },
  description:
    'Milliseconds to wait first: a number, `{min, max}` (uniform) or `{median, p99}` (log-normal, which may also have `min` and `max`).',
  ...keyPolicy({ closed: true, nullable: ['min', 'max', 'median', 'p99'] }),
});

/** Returns the delay in milliseconds, or a function that draws one. */
export function compileDelay(definition: number | Distribution, pointer: string): Dynamic<number, Random> {
  if (typeof definition === 'number') return definition;
  const { min, max, median, p99 } = definition;
  if (min !== undefined && max !== undefined && max < min)
    throw ValidationError.at(`${pointer}/max`, `must be at least "min" (${min}), not ${max}`);
  if (median !== undefined && p99 !== undefined) return logNormal({ ...definition, median, p99 }, pointer);
  if (min !== undefined && max !== undefined && (median ?? p99) === undefined)
    return (random) => min + random() * (max - min);
  throw ValidationError.at(pointer, 'give a number, or both "min" and "max", or both "median" and "p99"');
}

/** The distribution starts at `min`, and is cut off at `max`. */
function logNormal(
  { min = 0, max = MAX_DELAY_MS, median, p99 }: Distribution & { median: number; p99: number },
  pointer: string,
): (random: Random) => number {
  if (median <= min) throw ValidationError.at(`${pointer}/median`, `must be more than ${min}`);
  if (p99 < median) throw ValidationError.at(`${pointer}/p99`, `must be at least "median" (${median}), not ${p99}`);
  const sigma = (Math.log(p99 - min) - Math.log(median - min)) / Z_99;
  return (random) => Math.min(min + (median - min) * Math.exp(sigma * standardNormal(random)), max);
}

/** The Box-Muller transform. */
function standardNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
