import { Type } from '@sinclair/typebox';
import { type CompareOptions, countAgreeing, fitsJson, type Wildcards } from '../../lib/json/compare.ts';
import { type Difference, differences } from '../../lib/json/differences.ts';
import type { Step } from '../../lib/json/location.ts';
import { canonicalJson, isObject, type Json } from '../../lib/json/value.ts';
import { anyJson } from '../../lib/schema/types.ts';
import { clip } from '../../lib/text/quote.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { Dimension, Key } from '../../router/bucket.ts';
import { COST, type Condition, type Mismatch, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE } from '../distance.ts';
import { jsonMismatch, showJson } from '../mismatch.ts';
import { defineRule, type RuleContext, type RuleOf } from '../rule-type.ts';
import { dimensionOf, valuesOfUnreadable } from '../subject/source.ts';
import { withinTime } from '../time-limit.ts';
import { compileWildcards, WildcardsDefinition } from '../wildcards.ts';
import { valueSource } from './value-source.ts';

// The rules `jsonEquals` and `jsonContains`, which compare the whole body with a JSON value.

const MAX_KEYS = 12;
const MAX_DIFFERENCES = 8;
/** Pairing the items of long lists can take quadratic time, so a body longer than this gets a time limit. */
const LONG_BODY = 32 * 1024;

const fields = {
  value: anyJson('Any JSON.'),
  ignoreArrayOrder: Type.Optional(Type.Boolean()),
  wildcards: Type.Optional(WildcardsDefinition),
};

function wholeBody(anyOrder: boolean): Dimension<MockRequest> {
  const id = anyOrder ? 'json in any order' : 'json in order';
  const read = ({ body: { json } }: MockRequest): readonly string[] | undefined =>
    json instanceof Unreadable ? valuesOfUnreadable(json) : [canonicalJson(json, anyOrder)];
  return { id, read: (request) => request.remember(id, () => read(request)) };
}

const [IN_ORDER, IN_ANY_ORDER] = [wholeBody(false), wholeBody(true)];

/** Yields each scalar with its path. An array or an empty object yields `undefined`, since no key can express it. */
function* leavesOf(value: Json, steps: Step[]): Generator<[steps: Step[], value: Json] | undefined> {
  if (Array.isArray(value) || (isObject(value) && Object.keys(value).length === 0)) yield undefined;
  else if (!isObject(value)) yield [steps, value];
  else for (const [key, item] of Object.entries(value)) yield* leavesOf(item, [...steps, key]);
}

function leafKeys(value: Json, wildcards: Wildcards | undefined): { keys: Key<MockRequest>[]; keysSuffice: boolean } {
  const keys: Key<MockRequest>[] = [];
  let keysSuffice = !wildcards;
  for (const leaf of leavesOf(value, [])) {
    if (keys.length === MAX_KEYS) return { keys, keysSuffice: false };
    if (leaf && !wildcards?.has(leaf[1] as string))
      keys.push({ dimension: dimensionOf(valueSource(leaf[0])), value: canonicalJson(leaf[1]) });
    else keysSuffice = false;
  }
  return { keys, keysSuffice };
}

function mismatchOf(type: string, { place, expected, actual, lacksItem }: Difference): Mismatch {
  const mismatch = jsonMismatch(`${type} at ${clip(place)}`, expected, actual);
  if (expected === undefined) return { ...mismatch, hint: 'jsonContains allows members that it does not name' };
  if (!lacksItem) return mismatch;
  return { ...mismatch, expected: `a list with the item ${showJson(expected)}`, got: showJson(actual) };
}

function explain(type: string, expected: Json, actual: Json, options: CompareOptions): Mismatch[] {
  const mismatches: Mismatch[] = [];
  for (const difference of differences(expected, actual, options, '$')) {
    if (mismatches.push(mismatchOf(type, difference)) === MAX_DIFFERENCES) break;
  }
  const onlyOrder = !options.anyOrder && fitsJson(expected, actual, { ...options, anyOrder: true });
  const hint = 'only the order of a list differs; ignoreArrayOrder allows that';
  return onlyOrder ? mismatches.slice(0, 1).map((first) => ({ ...first, hint })) : mismatches;
}

function compile(rule: RuleOf<typeof fields>, context: RuleContext, subset: boolean): Condition {
  const { type, value, ignoreArrayOrder: anyOrder = false } = rule;
  if (typeof value === 'string' && /^\s*[[{]/.test(value)) {
    context.warn('value', 'this is a string, so it only fits a body that is that JSON string; give the JSON itself');
  }
  const wildcards = rule.wildcards && compileWildcards(rule.wildcards, context);
  const hasRegex = Object.values(rule.wildcards ?? {}).some(({ matches }) => matches !== undefined);
  const options = { subset, anyOrder, itemsFirst: subset && rule.itemsFirst === true, wildcards };
  const onBody = <T>(request: MockRequest, use: (json: Json) => T): Read<T> => {
    const { json, text } = request.body;
    if (json instanceof Unreadable) return json;
    const { length } = text as string;
    return length > LONG_BODY || hasRegex ? withinTime(request, options, length, () => use(json)) : use(json);
  };
  const wholeKey = (): Key<MockRequest> => ({
    dimension: anyOrder ? IN_ANY_ORDER : IN_ORDER,
    value: canonicalJson(value, anyOrder),
  });
  return {
    rule,
    cost: COST.body,
    ...(subset || wildcards ? leafKeys(value, wildcards) : { keys: [wholeKey()], keysSuffice: true }),
    test(request) {
      const fits = onBody(request, (json) => fitsJson(value, json, options));
      return fits instanceof Unreadable ? verdictOfUnreadable(fits) : fits;
    },
    explain(request) {
      const found = onBody(request, (json) => explain(type, value, json, options));
      if (!(found instanceof Unreadable)) return found;
      return [{ rule: type, expected: showJson(value), got: found.reason, distance: DISTANCE.outright }];
    },
    countAgreeing(request) {
      const count = onBody(request, (json) => countAgreeing(value, json, options));
      return count instanceof Unreadable ? 0 : count;
    },
    observe: ({ body: { json } }) => showJson(json),
  };
}

const jsonEquals = defineRule('jsonEquals', 'The body is this JSON.', fields, (rule, context) =>
  compile(rule, context, false),
);

const jsonContains = defineRule(
  'jsonContains',
  'The body is JSON with at least these members and items, at any depth.',
  { ...fields, itemsFirst: Type.Optional(Type.Boolean({ description: 'Other items may only come after these.' })) },
  (rule, context) => compile(rule, context, true),
);

export const JSON_BODY_RULES = [jsonEquals, jsonContains];
