import type { Rule } from '../../rules/condition.ts';
import { allOf } from '../rules.ts';
import { type Operation, parametersIn } from './operation.ts';
import { parameterRules } from './parameters.ts';
import { requestBodyRules } from './request-body.ts';

const SUBJECTS = Object.entries({ path: 'param', query: 'query', header: 'header', cookie: 'cookie' });

/** The rule that an operation's parameters and body must pass. */
export function requirementOf(operation: Operation): Rule | undefined {
  const rules = [
    ...SUBJECTS.flatMap(([place, subject]) => parameterRules(subject, parametersIn(operation, place), operation)),
    ...requestBodyRules(operation),
  ];
  return rules.length > 0 ? allOf(rules) : undefined;
}
