import { Type } from '@sinclair/typebox';
import { interner } from '../lib/intern.ts';
import { isNumber, numberText } from '../lib/json/exact-number.ts';
import { type Json, stringifyJson, textOrJson } from '../lib/json/value.ts';
import { oneOfValues } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { plural } from '../lib/text/quote.ts';
import { parseParts } from '../request/parts.ts';
import { type MockRequest, NO_PARAMS, type Params } from '../request/request.ts';
import { type Read, Unreadable } from '../request/unreadable.ts';
import type { Dimension } from '../router/bucket.ts';
import { COST, type Condition, type Mismatch, type Rule, verdictOfUnreadable } from './condition.ts';
import { DISTANCE, totalDistance } from './distance.ts';
import { describeRule } from './mismatch.ts';
import { defineRule, type RuleContext, type RuleOf, RuleReference } from './rule-type.ts';
import { type Source, valuesOfUnreadable } from './subject/source.ts';
import { JSON_PATH_OPTIONS, SUBJECTS, XPATH_OPTIONS } from './subject/subjects.ts';

// The `within` rule, which treats each value of a subject as a body of its own, and applies another rule to it.

const MAX_EXPLAINED = 20;
const MAX_VALUES = 50_000;

const fields = {
  subject: oneOfValues(['header', 'query', 'cookie', 'param', 'form', 'jsonPath', 'xpath', 'part']),
  rule: RuleReference,
  name: Type.Optional(Type.String()),
  expression: Type.Optional(Type.String({ minLength: 1 })),
  ...JSON_PATH_OPTIONS,
  ...XPATH_OPTIONS,
  as: Type.Optional(
    oneOfValues(['text', 'json', 'items', 'list', 'markup'], { description: 'How a value becomes a body.' }),
  ),
  count: Type.Optional(Type.Integer({ minimum: 0, description: 'Exactly this many values must pass, not just one.' })),
};

type WithinRule = RuleOf<typeof fields>;

/** Reads a subject's values, and wraps each one as a request of its own. */
type NestedSource = Pick<Source, 'id' | 'cost' | 'label' | 'usesParams'> & {
  read(request: MockRequest, params: Params): Read<MockRequest[]>;
};

const textOf = (value: Json): string[] =>
  value === null ? [] : [isNumber(value) ? numberText(value) : textOrJson(value)];

const BODIES: Record<NonNullable<WithinRule['as']>, (values: readonly Json[]) => string[]> = {
  text: (values) => values.flatMap(textOf),
  markup: (values) => values.flatMap(textOf),
  json: (values) => values.map(stringifyJson),
  items: (values) => values.flatMap((value) => (Array.isArray(value) ? value.flatMap(textOf) : textOf(value))),
  list: (values) => [stringifyJson(values)],
};

const PARTS: NestedSource = {
  id: 'parts',
  cost: COST.search,
  read(request) {
    const { bytes } = request.body;
    const parts = bytes instanceof Unreadable ? bytes : parseParts(bytes, request.header('content-type')[0] ?? '');
    return parts instanceof Unreadable ? parts : parts.map(({ rawHeaders, body }) => request.nested(rawHeaders, body));
  },
};

function valuesOf(rule: WithinRule, context: RuleContext): NestedSource {
  const subject = SUBJECTS.find(({ name }) => name === rule.subject);
  if (!subject) return PARTS;
  const needed = 'name' in subject.fields ? 'name' : 'expression';
  if (rule[needed] === undefined)
    throw ValidationError.at(context.at(needed), `"${needed}" is required for ${rule.subject}`);
  const { as = 'text' } = rule;
  const source = subject.open(rule, context, as === 'markup' ? as : 'text');
  return asBodies({ ...source, id: `${source.id} as ${as}` }, BODIES[as]);
}

/** Wraps a source so that its values become request bodies. `textsOf` converts the values to text. */
export function asBodies(source: Source, textsOf: (values: readonly Json[]) => string[]): NestedSource {
  return {
    ...source,
    read(request, params) {
      const values = source.read(request, params);
      if (values instanceof Unreadable) return values;
      const bodies = textsOf(values);
      if (bodies.length > MAX_VALUES) return new Unreadable(`more than ${MAX_VALUES} values`, true);
      return bodies.map((body) => request.nested(['Content-Type', 'text/plain; charset=utf-8'], Buffer.from(body)));
    },
  };
}

const shared = interner<Dimension<MockRequest>>();

/** Builds the condition that at least one of the values passes `inner`, or that exactly `count` of them do. */
export function withinCondition(
  rule: Rule & { subject: string; count?: number },
  values: NestedSource,
  inner: Condition,
): Condition {
  const { count } = rule;
  const read = (request: MockRequest, params: Params): Read<MockRequest[]> =>
    values.usesParams ? values.read(request, params) : request.remember(values.id, () => values.read(request, params));

  /** Applies a dimension of the inner rule to all the values. */
  const across = (dimension: Dimension<MockRequest>, id = `${values.id}: ${dimension.id}`): Dimension<MockRequest> =>
    shared(id, () => ({
      id,
      read(request) {
        const found = read(request, NO_PARAMS);
        if (found instanceof Unreadable) return valuesOfUnreadable(found);
        const lists = found.map((nested) => dimension.read(nested));
        return lists.includes(undefined) ? undefined : (lists as string[][]).flat();
      },
    }));
  const isIndexed = count !== 0 && !values.usesParams;

  return {
    rule,
    cost: Math.max(values.cost, COST.body),
    usesParams: values.usesParams ?? false,
    keys: isIndexed ? inner.keys?.map(({ dimension, value }) => ({ dimension: across(dimension), value })) : undefined,
    test(request, params) {
      const found = read(request, params);
      if (found instanceof Unreadable) return verdictOfUnreadable(found);
      const verdicts = found.map((nested) => inner.test(nested, NO_PARAMS));
      const passed = verdicts.filter(Boolean).length;
      if (count === undefined && passed > 0) return true;
      return verdicts.includes(undefined) ? undefined : passed === count;
    },
    explain(request, params): Mismatch[] {
      const label = [rule.subject, values.label ?? []].flat().join(' ');
      const found = read(request, params);
      const outright = (expected: string, got: string): Mismatch[] => [
        { rule: `within ${label}`, expected, got, distance: DISTANCE.outright },
      ];
      const wanted = `${count === undefined ? 'a value' : plural(count, 'value')} for ${describeRule(inner.rule)}`;
      if (found instanceof Unreadable) return outright(wanted, found.reason);
      const failing = found.filter((nested) => !inner.test(nested, NO_PARAMS));
      if (count !== undefined) return outright(wanted, String(found.length - failing.length));
      const [nearest] = failing
        .slice(0, MAX_EXPLAINED)
        .map((nested) => inner.explain(nested, NO_PARAMS))
        .sort((a, b) => totalDistance(a) - totalDistance(b));
      return (
        nearest?.map((mismatch) => ({ ...mismatch, rule: `within ${label}: ${mismatch.rule}` })) ??
        outright(wanted, 'nothing')
      );
    },
  };
}

const within = defineRule(
  'within',
  'A value of the subject, read as a body, passes the rule.',
  fields,
  (rule, context) => {
    const inner = context.compile(rule.rule, 'rule');
    return withinCondition(rule, valuesOf(rule, context), inner);
  },
);

export const WITHIN_RULES = [within];
