import { Type } from '@sinclair/typebox';
import type { MockRequest } from '../request/request.ts';
import type { Dimension } from '../router/bucket.ts';
import { showName } from '../text/quote.ts';
import { TOKEN } from '../text/token.ts';
import { COST, type Condition, type Rule } from './condition.ts';
import { defineRule } from './rule-type.ts';

const METHOD_DIMENSION: Dimension<MockRequest> = { id: 'method', read: (request) => [request.method] };

/** Nearer than another path, and further than a slip in the right one. */
const WRONG_METHOD = 0.75;

/** `label` is what the user wrote it as: a rule or a route. */
export function compileMethod(rule: Rule & { value: string }, label: string): Condition {
  const method = rule.value.toUpperCase();
  return {
    rule,
    cost: COST.method,
    test: (request) => request.method === method,
    explain: (request) => [{ rule: label, expected: showName(method), got: request.method, distance: WRONG_METHOD }],
    observe: (request) => request.method,
    keys: [{ dimension: METHOD_DIMENSION, value: method }],
    keysSuffice: true,
  };
}

/** Nearly every mock has one, so it is leaner than the general `Equals`. */
export const methodEquals = defineRule(
  'methodEquals',
  'The method is this one, in any letter case.',
  { value: Type.String(), ignoreCase: Type.Optional(Type.Boolean()) },
  (rule, context) => {
    if (!TOKEN.test(rule.value)) context.warn('value', 'no method is spelled like this; for several, use anyOf');
    return compileMethod(rule, rule.type);
  },
);

/** The methods that these conditions ask for by name, at any depth. */
export function methodsIn(conditions: readonly Condition[]): string[] {
  return conditions.flatMap(({ keys, all, any }) =>
    keys?.[0]?.dimension === METHOD_DIMENSION ? keys[0].value : methodsIn(all ?? any ?? []),
  );
}
