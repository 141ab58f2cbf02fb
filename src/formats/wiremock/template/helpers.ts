import { fromJava } from '../../java-regex.ts';
import { fromJayway } from '../json-path.ts';
import { fixed, type Helper, isOn } from './helper.ts';
import { RANDOM_HELPERS } from './random-helpers.ts';
import { BODY } from './request.ts';
import { TIME_HELPERS } from './time-helpers.ts';
import { call, listed, memberOf, NOTHING, single, stringCode, type Value } from './value.ts';

// WireMock's helpers, each as an expression of ours.

const OPERATIONS = new Map(
  Object.entries({ '+': 'add', '-': 'subtract', '*': 'multiply', x: 'multiply', '/': 'divide', '%': 'modulo' }),
);

const orElse = (code: string, fallback: Value | undefined): string =>
  fallback ? call('default', code, single(fallback)) : code;
const renamed = (name: string, isTest = false): Helper => ({
  isTest,
  translate: (values) => call(name, ...values.map(single)),
});
const placesIn = (code: string): string => call('size', call('lookup', call('match', code, '"[.]([0-9]+)"'), '1'));

/** A node, given as its markup. */
function nodeOf(code: string): Value {
  const of = (expression: string): Value => ({
    code: call('lookup', call('xpath', code, stringCode(expression)), '0'),
  });
  const attributes = { code, member: (name: string) => of(`/*/@${name}`) };
  const members = new Map(Object.entries({ text: of('string(/*)'), name: of('name(/*)'), attributes }));
  return { code, member: (name) => members.get(name) ?? NOTHING };
}

function xpath(prefix: string): Helper {
  return {
    translate([text = NOTHING, written]) {
      const expression = fixed(written, 'an XPath');
      const whole = prefix && !expression.startsWith('/') ? `${prefix}/${expression}` : prefix + expression;
      return { code: call('xpath', single(text), stringCode(whole), 'markup=true'), isFirstOfList: true, item: nodeOf };
    },
  };
}

const jsonPath: Helper = {
  named: ['default'],
  translate([json = NOTHING, written], named) {
    const { expression, wantsLength } = fromJayway(fixed(written, 'a JSONPath'));
    const subject = json === BODY ? '@root.request.json' : single(json);
    const found = call('jsonPath', subject, stringCode(expression), expression.includes('[?') && 'filterObjects=true');
    return call('default', wantsLength ? call('size', found) : found, named.default ? single(named.default) : '""');
  },
};

const TABLE: Record<string, Helper> = {
  ...RANDOM_HELPERS,
  ...TIME_HELPERS,
  jsonPath,
  // Two of Spring Cloud Contract's.
  jsonpath: { translate: ([, path = NOTHING]) => jsonPath.translate([BODY, path], {}) },
  escapejsonbody: { translate: () => call('slice', call('json', BODY.code), '1', '-1') },
  assign: { assignsAt: 1, translate: ([content = NOTHING]) => content },
  formatJson: { named: ['format'], translate: ([value = NOTHING]) => value },
  capitalizeFirst: {
    translate: ([text = NOTHING]) =>
      call('concat', call('upper', call('slice', single(text), '0', '1')), call('slice', single(text), '1')),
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
  size: { translate: ([value = NOTHING]) => call('size', value.list ?? value.code) },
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
      const [a, b] = [left, right].map((one) =>
        one.literal === undefined ? call('default', single(one), '0') : one.code,
      );
      const result = call(operation, a, b);
      // Java keeps as many places as the left number has.
      return operation === 'divide' ? call('round', result, placesIn(single(left))) : result;
    },
  },
};

export const HELPERS: ReadonlyMap<string, Helper> = new Map(Object.entries(TABLE));
