import { fromJava } from '../../java-regex.ts';
import { fromJayway } from '../json-path.ts';
import { fromJavaPattern } from '../time-pattern.ts';
import { BODY } from './request.ts';
import { call, listed, memberOf, single, stringCode, type Value } from './value.ts';

// WireMock's helpers, each as an expression of ours.

type Named = Record<string, Value | undefined>;

export interface Helper {
  named?: string[];
  /** An argument at this place names a variable, which gets the result. */
  assignsAt?: number;
  /** It gives true or false, so its block is a condition. Any other's block is its first argument. */
  isTest?: boolean;
  translate(values: Value[], named: Named): Value | string;
}

const NOTHING: Value = { code: 'null' };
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
const OPERATIONS = new Map(
  Object.entries({ '+': 'add', '-': 'subtract', '*': 'multiply', x: 'multiply', '/': 'divide', '%': 'modulo' }),
);

function fixed(value: Value | undefined, what: string): string {
  if (value?.literal === undefined) throw new Error(`${what} must be written out`);
  return String(value.literal);
}

const isOn = (value: Value | undefined): boolean => value !== undefined && fixed(value, 'a switch') === 'true';
const orElse = (code: string, fallback: Value | undefined): string =>
  fallback ? call('default', code, single(fallback)) : code;
const renamed = (name: string, isTest = false): Helper => ({
  isTest,
  translate: (values) => call(name, ...values.map(single)),
});
const placesIn = (code: string): string => call('size', call('lookup', call('match', code, '"[.]([0-9]+)"'), '1'));

function timeOptions({ format, offset, timezone }: Named): (string | undefined)[] {
  const pattern = format
    ? fromJavaPattern(fixed(format, 'a format'), timezone && String(timezone.literal))
    : "yyyy-MM-dd'T'HH:mm:ssXXX";
  return [
    `format=${stringCode(pattern)}`,
    offset && `offset=${single(offset)}`,
    timezone && `zone=${single(timezone)}`,
  ];
}

/** WireMock applies a timezone only to the present time. */
const date: Helper = {
  named: ['format', 'offset', 'timezone'],
  translate: ([time, format], named) =>
    time
      ? call('time', single(time), ...timeOptions({ format, ...named, timezone: undefined }))
      : call('now', ...timeOptions(named)),
};

function xpath(prefix: string): Helper {
  return {
    translate([text = NOTHING, expression]) {
      const found = (markup?: string): string =>
        call('xpath', single(text), stringCode(prefix + fixed(expression, 'an XPath')), markup);
      return { code: found('markup=true'), isFirstOfList: true };
    },
  };
}

const TABLE: Record<string, Helper> = {
  jsonPath: {
    named: ['default'],
    translate([json = NOTHING, written], named) {
      const { expression, wantsLength } = fromJayway(fixed(written, 'a JSONPath'));
      const subject = json === BODY ? '@root.request.json' : single(json);
      const found = call(
        'jsonPath',
        subject,
        stringCode(expression),
        expression.includes('[?') && 'filterObjects=true',
      );
      return orElse(wantsLength ? call('size', found) : found, named.default);
    },
  },
  xPath: xpath(''),
  soapXPath: xpath('/Envelope/Body'),
  parseJson: {
    assignsAt: 1,
    translate: ([text = NOTHING]) => (text === BODY ? '@root.request.json' : call('parseJson', single(text))),
  },
  toJson: { translate: ([value = NOTHING]) => call('json', value.code) },
  formData: {
    named: ['urlDecode'],
    assignsAt: 1,
    translate([text], { urlDecode }) {
      if (text !== BODY) throw new Error("formData can only read the request's body");
      const form = { code: '@root.request.form' };
      const member = (name: string): Value => listed(memberOf(form, name).code);
      return {
        ...form,
        member: isOn(urlDecode) ? member : (name) => ({ code: call('formEncode', single(member(name))) }),
      };
    },
  },
  regexExtract: {
    named: ['default'],
    assignsAt: 2,
    translate([text = NOTHING, regex, variable], named) {
      const found = call('match', single(text), stringCode(fromJava(fixed(regex, 'a regex'))));
      if (!variable) return orElse(call('lookup', found, '0'), named.default);
      const member = (index: string): Value => ({ code: call('lookup', found, String(Number(index) + 1)) });
      return { ...member('0'), member };
    },
  },
  matches: {
    isTest: true,
    translate: ([text = NOTHING, regex]) =>
      call('not', call('not', call('match', single(text), stringCode(`^(?:${fromJava(fixed(regex, 'a regex'))})$`)))),
  },
  contains: {
    isTest: true,
    translate: ([whole = NOTHING, part = NOTHING]) => call('contains', single(whole), single(part)),
  },
  ...Object.fromEntries(
    ['eq', 'gt', 'gte', 'lt', 'lte', 'and', 'or', 'not'].map((name) => [name, renamed(name, true)]),
  ),
  neq: renamed('ne', true),
  ...Object.fromEntries(
    ['upper', 'lower', 'trim', 'capitalize', 'replace', 'array', 'range', 'lookup'].map((name) => [
      name,
      renamed(name),
    ]),
  ),
  substring: renamed('slice'),
  defaultIfEmpty: renamed('default'),
  pickRandom: renamed('randomChoice'),
  size: { translate: ([value = NOTHING]) => call('size', value.code) },
  join: {
    translate: ([...values]) =>
      call(
        'join',
        values.length === 2 ? values[0]?.code : call('array', ...values.slice(0, -1).map(single)),
        values.at(-1)?.code,
      ),
  },
  arrayJoin: {
    translate: ([separator = NOTHING, ...values]) =>
      call('join', values.length === 1 ? values[0]?.code : call('array', ...values.map(single)), single(separator)),
  },
  val: {
    named: ['or', 'default', 'assign'],
    translate: ([value = NOTHING], named) => orElse(single(value), named.or ?? named.default),
  },
  base64: {
    named: ['decode', 'padding'],
    translate([text = NOTHING], { decode, padding }) {
      const code = call(isOn(decode) ? 'base64Decode' : 'base64', single(text));
      return padding && !isOn(padding) ? call('replace', code, '"="', '""') : code;
    },
  },
  urlEncode: {
    named: ['decode'],
    translate: ([text = NOTHING], { decode }) => call(isOn(decode) ? 'formDecode' : 'formEncode', single(text)),
  },
  math: {
    translate([left = NOTHING, sign, right = NOTHING]) {
      const operation = OPERATIONS.get(fixed(sign, 'an operator'));
      if (!operation) throw new Error(`math has the operators ${[...OPERATIONS.keys()].join(' ')}`);
      const result = call(operation, single(left), single(right));
      // Java keeps as many places as the left number has.
      return operation === 'divide' ? call('round', result, placesIn(single(left))) : result;
    },
  },
  randomValue: {
    named: ['type', 'length', 'uppercase'],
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
  now: date,
  date,
  dateFormat: date,
  parseDate: {
    named: ['format'],
    translate: ([text = NOTHING], { format }) =>
      call(
        'time',
        single(text),
        format && `from=${stringCode(fromJavaPattern(fixed(format, 'a format')))}`,
        ...timeOptions({}),
      ),
  },
};

export const HELPERS: ReadonlyMap<string, Helper> = new Map(Object.entries(TABLE));
