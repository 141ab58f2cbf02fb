import { Type } from '@sinclair/typebox';
import type { Fields } from '../request/fields.ts';
import type { MockRequest } from '../request/request.ts';
import { type Read, Unreadable } from '../request/unreadable.ts';
import { COST, verdictOfUnreadable } from './condition.ts';
import { offBy } from './distance.ts';
import { showJson } from './mismatch.ts';
import { defineRule, type RuleType } from './rule-type.ts';
import { formOf, queryOf } from './subject/subjects.ts';

function namesRule(subject: string, cost: number, fieldsOf: (request: MockRequest) => Read<Fields>): RuleType {
  const description = `The ${subject} has fields of these names, in any order, and no others.`;
  return defineRule(`${subject}NamesEquals`, description, { value: Type.Array(Type.String()) }, (rule) => {
    const wanted = [...new Set(rule.value)];
    return {
      rule,
      cost,
      test(request) {
        const fields = fieldsOf(request);
        if (fields instanceof Unreadable) return verdictOfUnreadable(fields);
        return fields.size === wanted.length && wanted.every((name) => fields.has(name));
      },
      explain(request) {
        const fields = fieldsOf(request);
        const got = fields instanceof Unreadable ? fields.reason : showJson([...fields.keys()]);
        return [{ rule: rule.type, expected: showJson(wanted), got, distance: offBy(1) }];
      },
    };
  });
}

const queryNamesEquals = namesRule('query', COST.head, queryOf);
const formNamesEquals = namesRule('form', COST.body, formOf);

export const FIELD_NAMES_RULES = [queryNamesEquals, formNamesEquals];
