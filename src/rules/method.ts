import { Type } from '@sinclair/typebox';
import { interner } from '../lib/intern.ts';
import { showName } from '../lib/text/quote.ts';
import { TOKEN } from '../lib/text/token.ts';
import type { MockRequest } from '../request/request.ts';
import type { Dimension } from '../router/bucket.ts';
import { COST, type Condition } from './condition.ts';
import { DISTANCE } from './distance.ts';
import { defineRule } from './rule-type.ts';

const METHOD_DIMENSION: Dimension<MockRequest> = { id: 'method', read: (request) => [request.method] };

const shared = interner<Condition>();

/** `label` names the condition in explanations, where it says whether the user wrote a rule or a route. */
export function compileMethod(value: string, label: string): Condition {
  const method = value.toUpperCase();
  return shared(`${label} ${method}`, () => ({
    rule: { type: 'methodEquals', value: method },
    cost: COST.method,
    method,
    test: (request) => request.method === method,
    explain: (request) => [
      { rule: label, expected: showName(method), got: request.method, distance: DISTANCE.wrongMethod },
    ],
    observe: (request) => request.method,
    keys: [{ dimension: METHOD_DIMENSION, value: method }],
    keysSuffice: true,
  }));
}

/** This rule replaces the generic `Equals` operator with a leaner condition, because nearly every mock uses it. */
const methodEquals = defineRule(
  'methodEquals',
  'The method is this one, in any letter case.',
  { value: Type.String(), ignoreCase: Type.Optional(Type.Boolean()) },
  (rule, context) => {
    if (!TOKEN.test(rule.value)) context.warn('value', 'no method is spelled like this; for several, use anyOf');
    return compileMethod(rule.value, rule.type);
  },
);

/** Returns the methods that these conditions name, at any depth. */
export function methodsIn(conditions: readonly Condition[]): string[] {
  return conditions.flatMap(({ method, all, any }) => method ?? methodsIn(all ?? any ?? []));
}

export const METHOD_RULES = [methodEquals];
