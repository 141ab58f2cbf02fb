import { Type } from '@sinclair/typebox';
import { parsePropertyPath, valueAt } from '../../lib/json/location.ts';
import { isObject, type Json } from '../../lib/json/value.ts';
import { anyJson } from '../../lib/schema/types.ts';
import { parsing } from '../../lib/schema/validation-error.ts';
import { defineRule } from '../rule-type.ts';
import { equalsOne } from '../subject/equals.ts';
import { ValueCondition } from '../subject/value-condition.ts';
import { valueSource } from './value-source.ts';

const jsonRequestPayloadPropertyEquals = defineRule(
  'jsonRequestPayloadPropertyEquals',
  'The value at `[a][b]`, `a.b` or `items[0].id` in a JSON body is deeply equal to this one.',
  {
    property: Type.String({ minLength: 1 }),
    value: Type.Optional(anyJson('Any JSON. null, the default, also fits a missing last key.')),
  },
  (rule, context) => {
    const steps = parsing(context.at('property'), 'not a path like [a][b], a.b or items[0].id', () =>
      parsePropertyPath(rule.property),
    );
    const source = valueSource(steps);
    if (rule.value === undefined) context.warn('value', 'without a value, this asks for null or a missing key');
    const { value = null } = rule;
    if (value !== null) return new ValueCondition(rule, source, equalsOne(source, value, false));
    return new ValueCondition(rule, source, {
      wantsNone: true,
      holds([found], { body }) {
        return found === undefined ? isObject(valueAt(body.json as Json, steps.slice(0, -1))) : found === null;
      },
      expected: () => 'null, or an object that lacks only the last key',
    });
  },
);

export const JSON_PROPERTY_RULES = [jsonRequestPayloadPropertyEquals];
