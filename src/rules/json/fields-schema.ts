import { Type } from '@sinclair/typebox';
import { isJson } from '../../json/parse.ts';
import type { Json } from '../../json/value.ts';
import { emptyRecord, type Fields } from '../../request/fields.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { mapOf, oneOfTypes, oneOfValues } from '../../schema/types.ts';
import { defineRule } from '../rule-type.ts';
import { formOf } from '../subject/subjects.ts';
import { compileSchema } from './compile-schema.ts';
import { schemaCondition } from './schema-condition.ts';

const MAX_STEPS = 16;

const FIELDS: Record<string, (request: MockRequest, params: Params) => Read<Fields>> = {
  query: ({ query }) => query,
  header: ({ headers }) => headers,
  // The last of a cookie's readings is the decoded one.
  cookie: ({ cookies }) => new Map(Array.from(cookies, ([name, values]) => [name, values.slice(-1)])),
  param: (_request, params) => new Map(Object.entries(params).map(([name, values]) => [name, [values].flat()])),
  form: formOf,
};

type Tree = Record<string, unknown>;

/** An object whose keys are 0, 1 and so on is a list. */
function settled(value: unknown, isMap = false): Json {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value as Json;
  const members = Object.entries(value).map(([key, item]): [string, Json] => [key, settled(item)]);
  const isList = !isMap && members.length > 0 && members.every(([key], index) => key === String(index));
  return isList ? members.map(([, item]) => item) : Object.fromEntries(members);
}

function decoded(texts: string[], encoding: string | undefined): unknown {
  if (encoding !== undefined && encoding !== 'json')
    return texts.flatMap((text) => text.split(encoding).map((one) => one.trim()));
  const values = texts.map((text) => (encoding && isJson(text) ? JSON.parse(text) : text));
  return values.length === 1 ? values[0] : values;
}

/** `a[b]=1` is a member of `a`, and `a[]=1` an item, unless the schema has a field of that very name. */
function nestedJson(
  fields: Fields,
  named: Record<string, { type?: Json } | undefined>,
  encodings: Record<string, string>,
): Json {
  const root: Tree = emptyRecord();
  for (const [name, texts] of fields) {
    const isNested = !Object.hasOwn(named, name) && /^[^[\]]+(?:\[[^[\]]*\])+$/.test(name);
    const steps = isNested ? (name.match(/[^[\]]+/g) as string[]).slice(0, MAX_STEPS) : [name];
    const last = steps.pop() as string;
    let parent = root;
    for (const step of steps) {
      if (typeof parent[step] !== 'object' || parent[step] === null || Array.isArray(parent[step]))
        parent[step] = emptyRecord();
      parent = parent[step] as Tree;
    }
    parent[last] = decoded(texts, Object.hasOwn(encodings, name) ? encodings[name] : undefined);
  }
  return Object.fromEntries(
    Object.entries(root).map(([name, value]) => [name, settled(value, named[name]?.type === 'object')]),
  );
}

const fieldsSchema = defineRule(
  'fieldsSchema',
  "The subject's fields, as an object, are valid against this JSON Schema. Their text is read as the types that it asks for.",
  {
    subject: oneOfValues(['query', 'header', 'cookie', 'param', 'form']),
    value: oneOfTypes<Record<string, Json>>(['object']),
    encodings: Type.Optional(
      mapOf(Type.String({ minLength: 1 }), { description: 'For a field that holds a list, its separator; or `json`.' }),
    ),
  },
  (rule, context) => {
    const { subject, value, encodings = {} } = rule;
    const validate = compileSchema(value, context, true);
    const condition = schemaCondition(rule, `${rule.type} ${subject}`, validate, (request, params) => {
      const fields = FIELDS[subject]?.(request, params) as Read<Fields>;
      if (fields instanceof Unreadable) return fields;
      return { json: nestedJson(fields, Object(value.properties), encodings), size: request.sent.body.length };
    });
    return { ...condition, usesParams: subject === 'param' };
  },
);

export const FIELDS_SCHEMA_RULES = [fieldsSchema];
