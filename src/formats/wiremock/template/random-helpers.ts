import { fixed, type Helper, isOn } from './helper.ts';
import { call, single, stringCode } from './value.ts';

const [LETTERS, DIGITS] = ['abcdefghijklmnopqrstuvwxyz', '0123456789'];
const ALPHABETS = new Map(
  Object.entries({
    ALPHANUMERIC: LETTERS + DIGITS,
    ALPHABETIC: LETTERS,
    NUMERIC: DIGITS,
    HEXADECIMAL: `${DIGITS}abcdef`,
    ALPHANUMERIC_AND_SYMBOLS: `${LETTERS}${DIGITS}!#$%&'()*+,-./:;<=>?@[]^_{|}~`,
  }),
);

export const RANDOM_HELPERS: Record<string, Helper> = {
  randomValue: {
    named: ['type', 'length', 'uppercase', 'lowercase'],
    translate(_values, { type, length, uppercase }) {
      const name = type ? fixed(type, 'a type').toUpperCase() : 'ALPHANUMERIC';
      const alphabet = ALPHABETS.get(name);
      if (!alphabet && name !== 'UUID') throw new Error(`randomValue has no type ${name}`);
      const code = alphabet ? call('randomString', length ? single(length) : '36', stringCode(alphabet)) : call('uuid');
      return isOn(uppercase) ? call('upper', code) : code;
    },
  },
  randomInt: {
    named: ['lower', 'upper'],
    translate: (_values, { lower, upper }) =>
      call(
        'randomInt',
        lower ? single(lower) : String(-(2 ** 31)),
        call('subtract', upper ? single(upper) : String(2 ** 31), '1'),
      ),
  },
  randomDecimal: {
    named: ['lower', 'upper'],
    translate(_values, { lower, upper }) {
      const [least, most] = [lower ? single(lower) : '0', upper ? single(upper) : String(2 ** 31)];
      const share = call('divide', call('randomInt', '0', '999999999'), '1000000000');
      return call('add', least, call('multiply', share, call('subtract', most, least)));
    },
  },
};
