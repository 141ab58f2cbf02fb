import { Type } from '@sinclair/typebox';
import { isObject, type Json } from '../../lib/json/value.ts';
import { mapOf, oneOfTypes, oneOfValues } from '../../lib/schema/types.ts';
import { formDecode, percentDecode } from '../../lib/text/percent.ts';
import { cookieFields, type Fields, parseUrlEncoded } from '../../request/fields.ts';
import { mediaTypeOf } from '../../request/media-type.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import type { Condition } from '../condition.ts';
import { defineRule } from '../rule-type.ts';
import { compileSchema } from './compile-schema.ts';
import { fieldTree } from './field-tree.ts';
import { schemaCondition } from './schema-condition.ts';
import { localTarget, wrapText } from './text-keywords.ts';

// The `fieldsSchema` rule, which validates the query, headers, cookies, captures or form against a JSON Schema.

/** Returns the form without file inputs that were left empty, which a browser sends as parts without a file name. */
function formOf(request: MockRequest): Read<Fields> {
  const { form, bytes } = request.body;
  if (form instanceof Unreadable) return form;
  const isMultipart = mediaTypeOf(request.header('content-type')[0] ?? '') === 'multipart/form-data';
  const isEmptyInput = (name: string, values: string[]): boolean =>
    values.length === 1 && values[0] === '' && (bytes as Buffer).includes(`name="${name}"; filename=""`);
  if (!isMultipart || !(bytes as Buffer).includes('filename=""')) return form.values;
  return new Map([...form.values].filter(([name, values]) => !isEmptyInput(name, values)));
}

const FIELDS: Record<string, (request: MockRequest, params: Params) => Read<Fields>> = {
  query: ({ query }) => query,
  header: ({ headers }) => headers,
  cookie: (request) => cookieFields(request.header('cookie'), (unquoted) => [percentDecode(unquoted)]),
  param: (_request, params) => new Map(Object.entries(params).map(([name, values]) => [name, [values].flat()])),
  form: formOf,
};

/** Parses the query, and splits the fields named in `lists` at their unescaped commas. */
function splitBeforeDecoding({ url, path }: MockRequest, lists: string[]): Fields {
  const pairs = url
    .slice(path.length + 1)
    .split('&')
    .map((pair) => {
      const name = pair.replace(/=.*/s, '');
      return lists.includes(formDecode(name)) ? pair.replaceAll(',', () => `&${name}=`) : pair;
    });
  return parseUrlEncoded(pairs.join('&'));
}

/** Returns the field names that a schema declares, directly or through `$ref`, `allOf`, `anyOf` and `oneOf`. */
function declaredNames(root: Json): Set<string> {
  const parts = new Set<Json | undefined>([root]);
  const names = new Set<string>();
  for (const part of parts) {
    if (!isObject(part)) continue;
    const { $ref, allOf, anyOf, oneOf, properties, required } = part;
    for (const inner of [localTarget(root, $ref), allOf, anyOf, oneOf].flat()) parts.add(inner);
    for (const name of [Object.keys(properties ?? {}), required ?? []].flat()) names.add(String(name));
  }
  return names;
}

const fieldsSchema = defineRule(
  'fieldsSchema',
  "The subject's fields, as an object, are valid against this JSON Schema. Their text is read as the types that it asks for.",
  {
    subject: oneOfValues(['query', 'header', 'cookie', 'param', 'form']),
    value: oneOfTypes<Record<string, Json>>(['object']),
    encodings: Type.Optional(
      mapOf(Type.String({ minLength: 1 }), {
        description:
          'For a field that holds a list or an object, its separator; `json`; or a style of RFC 6570: `simple*`, `label`, `label*`, `matrix` or `matrix*`.',
      }),
    ),
  },
  (rule, context) => {
    const { subject, value } = rule;
    const validate = compileSchema(value, context, true);
    const [declared, encodings] = [declaredNames(value), new Map(Object.entries(rule.encodings ?? {}))];
    const condition = schemaCondition(rule, `${rule.type} ${subject}`, validate, (request, params) => {
      const fields = FIELDS[subject]?.(request, params) as Read<Fields>;
      if (fields instanceof Unreadable) return fields;
      const tree = fieldTree(fields, declared, encodings);
      // A browser repeats a cookie that is set for several paths, so the last value is used where no list is expected.
      if (subject === 'cookie')
        for (const field of tree.members.values()) if ('items' in field) field.single = field.items.at(-1);
      return { wrapped: wrapText(tree, 'object'), size: request.raw.body.length };
    });
    const lists = [...encodings.keys()].filter((name) => encodings.get(name) === ',');
    if (subject !== 'query' || lists.length === 0) return { ...condition, usesParams: subject === 'param' };
    const otherEncodings = new Map([...encodings].filter(([name]) => !lists.includes(name)));
    const withCommasKept = schemaCondition(rule, rule.type, validate, (request) => ({
      wrapped: wrapText(fieldTree(splitBeforeDecoding(request, lists), declared, otherEncodings), 'object'),
      size: 0,
    }));
    // In OpenAPI an escaped comma is part of an item, but many clients escape the separators too, so both are tried.
    const test: Condition['test'] = (request, params) => {
      const verdict = condition.test(request, params);
      return verdict === false && /%2c/i.test(request.url) ? withCommasKept.test(request, params) : verdict;
    };
    return { ...condition, test };
  },
);

export const FIELDS_SCHEMA_RULES = [fieldsSchema];
