import { oneOfTypes } from '../lib/schema/types.ts';
import type { MockRequest, Params } from '../request/request.ts';
import type { Condition, Mismatch, Rule } from './condition.ts';
import { DISTANCE, totalDistance } from './distance.ts';
import { byCost, explainAll, verdictOf } from './evaluate.ts';
import { describeRule } from './mismatch.ts';
import { defineRule, type RuleContext, RuleReference } from './rule-type.ts';

/** The rule that every request matches. */
export const ALWAYS: Rule = { type: 'allOf', rules: [] };

/** `rules` may be null, because Go serializes a nil slice that way. */
const fields = { rules: oneOfTypes<Rule[] | null>(['array', 'null'], { items: RuleReference }) };

/** Builds the part of a condition that `allOf` and `anyOf` share. */
function combine(rule: Rule, parts: Condition[], decisive: boolean): Omit<Condition, 'explain'> {
  const cheapestFirst = parts.toSorted(byCost);
  return {
    rule,
    cost: cheapestFirst.at(-1)?.cost ?? 0,
    usesParams: parts.some((part) => part.usesParams),
    test: (request, params) => verdictOf(cheapestFirst, decisive, request, params),
  };
}

function compileParts(rules: Rule[] | null, context: RuleContext): Condition[] {
  return (rules ?? []).map((part, index) => context.compile(part, `rules/${index}`));
}

/** Merges alternatives that differ only in their expected value. Otherwise only the nearest one is explained. */
function explainAny(parts: Condition[], request: MockRequest, params: Params): Mismatch[] {
  const [nearest, ...others] = parts
    .map((part) => part.explain(request, params))
    .sort((a, b) => totalDistance(a) - totalDistance(b));
  if (!nearest)
    return [{ rule: 'anyOf', expected: 'one of its rules to hold', got: 'it has none', distance: DISTANCE.outright }];
  if (others.length === 0) return nearest;
  const [first] = nearest;
  const isAlike = ([other, more]: Mismatch[]): boolean =>
    !more && other?.rule === first?.rule && other?.got === first?.got;
  if (first && others.length < 5 && [nearest, ...others].every(isAlike)) {
    return [{ ...first, expected: [nearest, ...others].map(([only]) => only?.expected).join(' or ') }];
  }
  const suffix = `, the nearest of ${parts.length} in anyOf`;
  return nearest.map((mismatch) => ({ ...mismatch, rule: mismatch.rule + suffix }));
}

const allOf = defineRule('allOf', 'Every one of the rules holds.', fields, (rule, context) => {
  const all = compileParts(rule.rules, context);
  return { ...combine(rule, all, false), all, explain: (request, params) => explainAll(all, request, params) };
});

const anyOf = defineRule('anyOf', 'At least one of the rules holds.', fields, (rule, context) => {
  const any = compileParts(rule.rules, context);
  if (any.length === 0) context.warn('rules', 'an anyOf without rules never holds');
  return { ...combine(rule, any, true), any, explain: (request, params) => explainAny(any, request, params) };
});

const not = defineRule('not', 'The rule does not hold.', { rule: RuleReference }, (rule, context) => {
  const inner = context.compile(rule.rule, 'rule');
  return {
    rule,
    cost: inner.cost,
    usesParams: inner.usesParams ?? false,
    test(request, params) {
      const verdict = inner.test(request, params);
      return verdict === undefined ? undefined : !verdict;
    },
    explain(request, params) {
      if (inner.test(request, params) === undefined) return inner.explain(request, params);
      const got = inner.observe?.(request, params) ?? 'a request for which it holds';
      return [{ rule: 'not', expected: `no match for ${describeRule(inner.rule)}`, got, distance: DISTANCE.outright }];
    },
  };
});

export const LOGIC_RULES = [allOf, anyOf, not];
