import type { Json } from '../../json/value.ts';
import type { MockRequest } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { oneOfTypes } from '../../schema/types.ts';
import { defineRule } from '../rule-type.ts';
import { compileSchema } from './compile-schema.ts';
import { type Instance, schemaCondition } from './schema-condition.ts';

function bodyOf(request: MockRequest): Read<Instance> {
  const { json, text } = request.body;
  return json instanceof Unreadable ? json : request.remember(bodyOf, () => ({ json, size: String(text).length }));
}

const jsonSchema = defineRule(
  'jsonSchema',
  'The body is valid against this JSON Schema (draft-07, 2019-09 or 2020-12).',
  { value: oneOfTypes<Json>(['object', 'boolean']) },
  (rule, context) => schemaCondition(rule, rule.type, compileSchema(rule.value, context), bodyOf),
);

export const JSON_SCHEMA_RULES = [jsonSchema];
