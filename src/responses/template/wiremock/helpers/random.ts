import { javaDouble, javaList } from '../../../../rules/wiremock/java-text.ts';
import { wholeNumberOf } from '../../helpers/arithmetic.ts';
import { MAX_RANDOM_LENGTH, randomText, randomUuid } from '../../helpers/random.ts';
import { asBoolean, asInteger, asString, errorText, type HelperCall, textOf, type WireMockHelper } from '../helper.ts';
import { isAbsent, itemsOf } from '../values.ts';
import { toInteger } from './lists.ts';

const ascii = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => String.fromCharCode(first + index));
const PRINTABLE = ascii(32, 126);
const matching = (pattern: RegExp): string[] => PRINTABLE.filter((character) => pattern.test(character));

const ALPHABETS = new Map([
  ['ALPHANUMERIC', matching(/[a-z\d]/i)],
  ['ALPHABETIC', matching(/[a-z]/)],
  ['NUMERIC', matching(/\d/)],
  ['HEXADECIMAL', matching(/[a-f\d]/)],
  ['ALPHANUMERIC_AND_SYMBOLS', ascii(33, 125)],
]);

/** Returns a random number from `lower` up to, but not including, `upper`. */
function between({ rendering }: HelperCall, lower: number | undefined, upper: number | undefined): number {
  if (lower === undefined || upper === undefined || !(lower < upper))
    throw new Error('"lower" must be a number below "upper"');
  return lower + rendering.renderContext.random() * (upper - lower);
}

export const RANDOM_HELPERS: Record<string, WireMockHelper> = {
  randomValue({ hash, rendering }) {
    const { random } = rendering.renderContext;
    const type = asString(hash.type ?? 'ALPHANUMERIC');
    const length = wholeNumberOf(asInteger(hash.length ?? 36), 0, MAX_RANDOM_LENGTH);
    const text = type === 'UUID' ? randomUuid(random) : randomText(length, ALPHABETS.get(type) ?? PRINTABLE, random);
    return asBoolean(hash.uppercase ?? false) ? text.toUpperCase() : text.toLowerCase();
  },
  randomInt: (call) =>
    Math.floor(between(call, toInteger(call.hash.lower ?? -(2 ** 31)), toInteger(call.hash.upper ?? 2 ** 31 - 1))),
  randomDecimal(call) {
    const [lower, upper] = [call.hash.lower ?? Number.MIN_VALUE, call.hash.upper ?? Number.MAX_VALUE];
    return javaDouble(between(call, Number(textOf(lower)), Number(textOf(upper))));
  },
  pickRandom(call) {
    const { value, params, hash } = call;
    if (isAbsent(value))
      return errorText('Must specify either a single list argument or a set of single value arguments.');
    const choices = [...(itemsOf(value) ?? [value, ...params])];
    const take = (): unknown => choices.splice(Math.floor(between(call, 0, choices.length)), 1)[0];
    const count = asInteger(hash.count ?? 0);
    return count > 0 ? javaList(Array.from({ length: Math.min(count, choices.length) }, take)) : take();
  },
};
