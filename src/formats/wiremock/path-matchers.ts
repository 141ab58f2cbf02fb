import { isObject } from '../../lib/json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { compileWireMockXPath } from '../../rules/wiremock/xpath.ts';
import type { Field } from '../common/field.ts';
import type { Warn } from '../translation.ts';
import { neverMatching } from './warnings.ts';

// Translates `matchesJsonPath` and `matchesXPath`. Each takes an expression, alone or with a matcher for its results.

/** The matcher that is applied to the results of an expression. */
export interface InnerMatcher {
  name: string;
  rule: Rule;
}

const expressionOf = (operand: Field): Field => (isObject(operand.value) ? operand.require('expression') : operand);

export function jsonPathRule(operand: Field, inner: InnerMatcher | undefined): Rule {
  const path = { type: 'wiremockWithin', subject: 'jsonPath', expression: expressionOf(operand).text() };
  if (!inner) return path;
  if (inner.name === 'absent') return { ...path, as: 'absent' };
  return { ...path, ...(inner.name === 'equalToJson' && { as: 'whole' }), rule: inner.rule };
}

export function xpathRule(operand: Field, pattern: Field, inner: InnerMatcher | undefined, warn: Warn): Rule {
  const field = expressionOf(operand);
  const declared = pattern.get('xPathNamespaces') ?? (field === operand ? undefined : operand.get('xPathNamespaces'));
  const prefixes = (declared?.members() ?? []).map(([prefix, uri]) => [prefix, uri.text()]);
  const [expression, namespaces] = [field.text(), prefixes.length > 0 ? Object.fromEntries(prefixes) : undefined];
  try {
    compileWireMockXPath(expression, namespaces);
  } catch (error) {
    return neverMatching(field, `this is not a valid XPath (${(error as Error).message})`, warn);
  }
  if (inner?.name === 'absent')
    return neverMatching(operand, '"absent" is only checked against nodes that exist', warn);
  return {
    type: 'wiremockWithin',
    subject: 'xpath',
    expression,
    ...(namespaces && { namespaces }),
    ...(inner && { rule: inner.rule }),
  };
}
