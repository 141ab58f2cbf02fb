import { isObject } from '../../lib/json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { wholeText } from '../../rules/regex/java.ts';
import { templateRegex } from '../../rules/wiremock/request.ts';
import type { Field } from '../common/field.ts';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../common/rules.ts';
import type { Warn } from '../translation.ts';
import { equalToJson, matchesJsonSchema } from './json-matchers.ts';
import { type InnerMatcher, jsonPathRule, xpathRule } from './path-matchers.ts';
import { TIME_OPTIONS, timeRule } from './time-matcher.ts';
import { equalToXml, XML_OPTIONS } from './xml-matcher.ts';

/** The translation of one of WireMock's value matchers, such as `equalTo`. */
export interface Matcher {
  /** The rule for a value that is present, written as if the value were a request's body. */
  rule: Rule;
  matchesAbsent: boolean;
}

type Translate = (operand: Field, pattern: Field, warn: Warn) => Matcher;

const present = (rule: Rule): Matcher => ({ rule, matchesAbsent: false });
const negated = ({ rule, matchesAbsent }: Matcher): Matcher => ({ rule: not(rule), matchesAbsent: !matchesAbsent });
const contains: Translate = (operand) => present({ type: 'bodyContains', value: operand.text() });
const matches: Translate = (operand) =>
  present({ type: 'bodyMatches', value: operand.parse('not a valid regex', (source) => wholeText(source, 's')) });

const equalTo: Translate = (operand, pattern) =>
  present({
    type: 'bodyEquals',
    value: operand.text(),
    ...(pattern.get('caseInsensitive')?.boolean() && { ignoreCase: true }),
  });

/** WireMock drops the query from the value before it matches the template. */
const matchesPathTemplate: Translate = (operand) => {
  const path = templateRegex(operand.text()).replaceAll('([^/]+)', '[^/?]+').replaceAll('(.*?)', '[^?]*');
  return present({ type: 'bodyMatches', value: path.replace(/\$$/, '(?:\\?|$)') });
};

function combined(operand: Field, isAll: boolean, warn: Warn): Matcher {
  const parts = operand.items().map((item) => matcherOf(item, warn));
  const rules = parts.map(({ rule }) => rule).filter((rule) => isAll || rule !== NEVER);
  const absences = parts.map(({ matchesAbsent }) => matchesAbsent);
  return isAll
    ? { rule: allOf(rules), matchesAbsent: !absences.includes(false) }
    : { rule: anyOf(rules), matchesAbsent: absences.includes(true) };
}

function innerMatcher(operand: Field, warn: Warn): InnerMatcher | undefined {
  const own = ['expression', 'xPathNamespaces'];
  if (!isObject(operand.value) || operand.members().every(([key]) => own.includes(key))) return undefined;
  return { name: matcherNameOf(operand), rule: matcherOf(operand, warn, own).rule };
}

const matchesJsonPath: Translate = (operand, _pattern, warn) => {
  const inner = innerMatcher(operand, warn);
  return { rule: jsonPathRule(operand, inner), matchesAbsent: inner?.name === 'absent' };
};

/** Maps each matcher's name to its translator and to the options that may stand beside it. */
const MATCHERS = new Map<string, [Translate, ...options: string[]]>([
  ['equalTo', [equalTo]],
  ['binaryEqualTo', [(operand) => present({ type: 'bodyEquals', base64: operand.text() })]],
  ['contains', [contains]],
  ['doesNotContain', [(...given) => negated(contains(...given))]],
  ['matches', [matches]],
  ['doesNotMatch', [(...given) => negated(matches(...given))]],
  ['matchesPathTemplate', [matchesPathTemplate]],
  // WireMock ignores the value of `absent`, even if it is false.
  ['absent', [() => ({ rule: NEVER, matchesAbsent: true })]],
  ['anything', [() => ({ rule: ALWAYS, matchesAbsent: true })]],
  ['and', [(operand, _pattern, warn) => combined(operand, true, warn)]],
  ['or', [(operand, _pattern, warn) => combined(operand, false, warn)]],
  ['not', [(operand, _pattern, warn) => negated(matcherOf(operand, warn))]],
  ['equalToJson', [(operand, pattern) => present(equalToJson(operand, pattern))]],
  ['matchesJsonPath', [matchesJsonPath]],
  ['matchesJsonSchema', [(operand, pattern) => present(matchesJsonSchema(operand, pattern)), 'schemaVersion']],
  ['equalToXml', [(operand, pattern) => present(equalToXml(operand, pattern)), ...XML_OPTIONS]],
  [
    'matchesXPath',
    [
      (operand, pattern, warn) => present(xpathRule(operand, pattern, innerMatcher(operand, warn), warn)),
      'xPathNamespaces',
    ],
  ],
  ['before', [(...given) => present(timeRule('before', ...given)), ...TIME_OPTIONS]],
  ['after', [(...given) => present(timeRule('after', ...given)), ...TIME_OPTIONS]],
  ['equalToDateTime', [(...given) => present(timeRule('at', ...given)), ...TIME_OPTIONS]],
]);

/** Authors put these options beside any matcher, and WireMock ignores them where they do not apply. */
const COMMON_OPTIONS = ['caseInsensitive', 'ignoreArrayOrder', 'ignoreExtraElements', 'jsonCompareMode'];

/** Returns the name of an object's matcher. If there are several, WireMock uses `binaryEqualTo` or else the first. */
export function matcherNameOf(pattern: Field): string {
  const names = pattern.members().flatMap(([key]) => (MATCHERS.has(key) ? key : []));
  const name = names.includes('binaryEqualTo') ? 'binaryEqualTo' : names[0];
  if (name !== undefined) return name;
  pattern.allowOnly([...MATCHERS.keys(), ...COMMON_OPTIONS, 'expression']);
  return pattern.refuse('it names no matcher, such as "equalTo"');
}

/** Translates a matcher. `otherKeys` are members of the same object that belong to an outer matcher. */
export function matcherOf(pattern: Field, warn: Warn, otherKeys: string[] = []): Matcher {
  const name = matcherNameOf(pattern);
  const [translate, ...options] = MATCHERS.get(name) as [Translate, ...string[]];
  const known = [name, ...options, ...COMMON_OPTIONS, ...otherKeys];
  for (const [key, other] of pattern.members()) {
    // An option that is off would change nothing anyway, so it needs no warning.
    if (known.includes(key) || other.value === false) continue;
    const cure = MATCHERS.has(key) ? 'to ask for both, join them with "and"' : 'remove it';
    warn(other, `as in WireMock, this is ignored beside "${name}"; ${cure}`);
  }
  return translate(pattern.require(name), pattern, warn);
}
