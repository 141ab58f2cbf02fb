import type { Random } from '../../random.ts';
import { type Helper, textOf, UNKNOWN } from '../helper.ts';
import { wholeNumberOf } from './arithmetic.ts';

// These helpers use the scope's random generator, so that `--seed` makes their results repeatable.

const HEX = [...'0123456789abcdef'];
const ALPHANUMERIC = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
export const MAX_RANDOM_LENGTH = 65_536;
/** This bound keeps a range small enough for one random number to reach each of its integers. */
const MAX_BOUND = 10 ** 14;

const pick = <T>(choices: readonly T[], random: Random): T | undefined =>
  choices[Math.floor(random() * choices.length)];

export function randomText(length: number, alphabet: readonly string[], random: Random): string {
  let text = '';
  for (let count = 0; count < length; count++) text += pick(alphabet, random);
  return text;
}

export function randomUuid(random: Random): string {
  const hex = (length: number): string => randomText(length, HEX, random);
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${pick(HEX.slice(8, 12), random)}${hex(3)}-${hex(12)}`;
}

function rangeOf(values: unknown[]): [min: number, max: number] {
  const min = wholeNumberOf(values[0], -MAX_BOUND, MAX_BOUND);
  return [min, wholeNumberOf(values[1], min, MAX_BOUND)];
}

export const RANDOM_HELPERS: Record<string, Helper> = {
  uuid: { takes: [0, 0], call: (_values, _named, { random }) => randomUuid(random) },
  randomInt: {
    takes: [2, 2],
    check: (values) => values.includes(UNKNOWN) || rangeOf(values),
    call(values, _named, { random }) {
      const [min, max] = rangeOf(values);
      return min + Math.floor(random() * (max - min + 1));
    },
  },
  randomString: {
    takes: [1, 2],
    check: ([length]) => length === UNKNOWN || wholeNumberOf(length, 0, MAX_RANDOM_LENGTH),
    call([length, alphabet], _named, { random }) {
      const characters = [...(textOf(alphabet).slice(0, MAX_RANDOM_LENGTH) || ALPHANUMERIC)];
      return randomText(wholeNumberOf(length, 0, MAX_RANDOM_LENGTH), characters, random);
    },
  },
  randomChoice: {
    takes: [1, Number.POSITIVE_INFINITY],
    call: (values, _named, { random }) =>
      pick(values.length === 1 && Array.isArray(values[0]) ? values[0] : values, random),
  },
};
