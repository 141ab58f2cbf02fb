import type { JsonObject } from '../../json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { Field } from '../field.ts';
import { wholeText } from '../java-regex.ts';
import { ALWAYS, allOf, anyOf, NEVER, not } from '../rules.ts';
import { equalToJson, matchesJsonSchema } from './json-matchers.ts';
import { fromJayway, isNoText } from './json-path.ts';
import { timeRule } from './time-matcher.ts';
import { equalToXml } from './xml-matcher.ts';

/** One of WireMock's value matchers. */
export interface Matcher {
  /** For a value that is there, as if that were a request's body. */
  rule: Rule;
  takesAbsent: boolean;
}

type Translate = (operand: Field, pattern: Field) => Matcher;

const present = (rule: Rule): Matcher => ({ rule, takesAbsent: false });
const negated = ({ rule, takesAbsent }: Matcher): Matcher => ({ rule: not(rule), takesAbsent: !takesAbsent });
const contains: Translate = (operand) => present({ type: 'bodyContains', value: operand.text() });
const matches: Translate = (operand) =>
  present({ type: 'bodyMatches', value: operand.parse('not a usable regex', (source) => wholeText(source, 's')) });

function combined(operand: Field, isAll: boolean): Matcher {
  const parts = operand.items().map((item) => matcherOf(item));
  const rules = parts.map(({ rule }) => rule).filter((rule) => isAll || rule !== NEVER);
  const absences = parts.map(({ takesAbsent }) => takesAbsent);
  return isAll
    ? { rule: allOf(rules), takesAbsent: !absences.includes(false) }
    : { rule: anyOf(rules), takesAbsent: absences.includes(true) };
}

/** An expression alone, or an object that also has a matcher for what it selects. */
function selection(operand: Field): { expression: Field; inner: Field | undefined } {
  if (typeof operand.value === 'string') return { expression: operand, inner: undefined };
  const { expression: _, xPathNamespaces, ...rest } = operand.value as JsonObject;
  return {
    expression: operand.need('expression'),
    inner: Object.keys(rest).length > 0 ? new Field(rest, operand.pointer) : undefined,
  };
}

function matchesJsonPath(operand: Field): Matcher {
  const { expression: written, inner } = selection(operand);
  const { expression, isDefinite, wantsLength } = written.parse('not a usable JSONPath', fromJayway);
  const path = { expression, ...(expression.includes('[?') && { filterObjects: true }) };
  if (wantsLength) {
    const size =
      inner && (inner.get('equalTo') ?? inner.refuse('a length can only be imported with "equalTo"')).number();
    return present({
      type: 'jsonPathExists',
      expression: `$[?length(${expression}) ${size === undefined ? '>= 0' : `== ${size}`} && ${isNoText(expression)}]`,
      filterObjects: true,
    });
  }
  if (!inner) {
    const empties = isDefinite ? [null, [], {}].map((value) => not({ type: 'jsonPathEquals', ...path, value })) : [];
    return present(allOf([{ type: 'jsonPathExists', ...path }, ...empties]));
  }
  const within = (rule: Rule, as: string): Rule => ({ type: 'within', subject: 'jsonPath', ...path, as, rule });
  const each = isDefinite && !inner.get('matchesJsonPath') ? 'items' : 'text';
  const { rule, takesAbsent } = matcherOf(inner);
  if (rule === NEVER) return { rule: not(within(ALWAYS, each)), takesAbsent };
  if (inner.get('equalToJson')) return present(within(rule, isDefinite ? 'text' : 'list'));
  return present(within(rule, each));
}

function matchesXPath(operand: Field, pattern: Field): Matcher {
  const { expression, inner } = selection(operand);
  const declared =
    pattern.get('xPathNamespaces') ?? (typeof operand.value === 'string' ? undefined : operand.get('xPathNamespaces'));
  const path = {
    expression: expression.text(),
    ...(declared?.members().length ? { namespaces: declared.value } : { anyNamespace: true }),
  };
  const exists = { type: 'xpathExists', ...path };
  if (!inner) return present(exists);
  const { rule } = matcherOf(inner);
  return present(
    rule === NEVER
      ? allOf([{ ...exists, expression: '/*' }, not(exists)])
      : { type: 'within', subject: 'xpath', ...path, as: 'markup', rule },
  );
}

const TIME_OPTIONS = ['actualFormat', 'expectedOffset', 'expectedOffsetUnit'];

/** Each with the options that may stand beside it. */
const MATCHERS = new Map<string, [Translate, ...options: string[]]>([
  [
    'equalTo',
    [
      (operand, pattern) =>
        present({
          type: 'bodyEquals',
          value: operand.text(),
          ...(pattern.get('caseInsensitive')?.isOn() && { ignoreCase: true }),
        }),
    ],
  ],
  ['binaryEqualTo', [(operand) => present({ type: 'bodyEquals', base64: operand.text() })]],
  ['contains', [contains]],
  ['doesNotContain', [(...given) => negated(contains(...given))]],
  ['matches', [matches]],
  ['doesNotMatch', [(...given) => negated(matches(...given))]],
  // WireMock does not look at its value.
  ['absent', [() => ({ rule: NEVER, takesAbsent: true })]],
  ['anything', [() => ({ rule: ALWAYS, takesAbsent: true })]],
  ['and', [(operand) => combined(operand, true)]],
  ['or', [(operand) => combined(operand, false)]],
  ['not', [(operand) => negated(matcherOf(operand))]],
  ['equalToJson', [(...given) => present(equalToJson(...given))]],
  ['matchesJsonPath', [matchesJsonPath]],
  ['matchesJsonSchema', [(...given) => present(matchesJsonSchema(...given)), 'schemaVersion']],
  [
    'equalToXml',
    [
      (...given) => present(equalToXml(...given)),
      'enablePlaceholders',
      'placeholderOpeningDelimiterRegex',
      'placeholderClosingDelimiterRegex',
      'exemptedComparisons',
      'namespaceAwareness',
      'ignoreOrderOfSameNode',
    ],
  ],
  ['matchesXPath', [matchesXPath, 'xPathNamespaces']],
  ['before', [(...given) => present(timeRule('before', ...given)), ...TIME_OPTIONS]],
  ['after', [(...given) => present(timeRule('after', ...given)), ...TIME_OPTIONS]],
  ['equalToDateTime', [(...given) => present(timeRule('at', ...given)), ...TIME_OPTIONS]],
]);

/** People put these beside any matcher, and WireMock ignores them where they do not belong. */
const COMMON_OPTIONS = ['caseInsensitive', 'ignoreArrayOrder', 'ignoreExtraElements', 'jsonCompareMode'];

export function matcherOf(pattern: Field): Matcher {
  const [name = '', operand] = pattern.members().find(([key]) => MATCHERS.has(key)) ?? [];
  const [translate, ...options] = MATCHERS.get(name) ?? [];
  if (!translate || !operand) {
    pattern.allow([...MATCHERS.keys(), ...COMMON_OPTIONS]);
    return pattern.refuse('it names no matcher, such as "equalTo"');
  }
  for (const [key, other] of pattern.members()) {
    if (key !== name && MATCHERS.has(key))
      other.refuse(`WireMock would ignore this or "${name}"; join them with "and"`);
  }
  // An option that is off changes nothing.
  const idle = pattern.members().flatMap(([key, { value }]) => (value === false ? key : []));
  pattern.allow([name, ...options, ...idle, ...COMMON_OPTIONS]);
  return translate(operand, pattern);
}
