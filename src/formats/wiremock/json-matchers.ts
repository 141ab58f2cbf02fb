import { parseLooseJson } from '../../lib/json/loose.ts';
import { isObject, type Json, type JsonObject, textOrJson } from '../../lib/json/value.ts';
import { quote } from '../../lib/text/quote.ts';
import type { Rule } from '../../rules/condition.ts';
import { wholeText } from '../../rules/regex/java.ts';
import { withExclusiveBounds } from '../common/exclusive-bounds.ts';
import type { Field } from '../common/field.ts';

const JSON_PLACEHOLDERS: Record<string, JsonObject> = {
  ignore: {},
  'ignore-element': { optional: true },
  'any-string': { type: 'string' },
  'any-number': { type: 'number' },
  'any-boolean': { type: 'boolean' },
};

function jsonIn(operand: Field): Json {
  return typeof operand.value === 'string' ? operand.parse('not valid JSON', parseLooseJson) : operand.value;
}

function* stringsIn(value: Json): Generator<string> {
  if (typeof value === 'string') yield value;
  else if (Array.isArray(value) || isObject(value)) for (const item of Object.values(value)) yield* stringsIn(item);
}

export function equalToJson(operand: Field, pattern: Field): Rule {
  const value = jsonIn(operand);
  const wildcards = [...stringsIn(value)].flatMap((text): [string, Json][] => {
    const [, kind, rest = ''] = /^[$#]\{json-unit\.([^}]*)\}(.*)$/s.exec(text) ?? [];
    if (kind === undefined) return [];
    if (kind === 'regex') return [[text, { matches: operand.attempt('not a usable regex', () => wholeText(rest)) }]];
    if (kind.startsWith('matches:'))
      operand.refuse(`the placeholder ${quote(text)} names Java code; use a regex instead`);
    // Any other text that only looks like a placeholder is matched literally.
    return rest === '' && Object.hasOwn(JSON_PLACEHOLDERS, kind) ? [[text, JSON_PLACEHOLDERS[kind] as Json]] : [];
  });
  const anyOrder = pattern.get('ignoreArrayOrder')?.boolean();
  const isSubset = pattern.get('ignoreExtraElements')?.boolean();
  return {
    type: isSubset ? 'jsonContains' : 'jsonEquals',
    value,
    ...(anyOrder ? { ignoreArrayOrder: true } : isSubset && { itemsFirst: true }),
    ...(wildcards.length > 0 && { wildcards: Object.fromEntries(wildcards) }),
  };
}

/** Returns a deep copy of a schema, with `change` applied to every object outside `enum` and `const`. */
function mapSchemas(schema: Json, change: (copy: JsonObject) => JsonObject): Json {
  if (Array.isArray(schema)) return schema.map((item) => mapSchemas(item, change));
  if (!isObject(schema)) return schema;
  const mapMember = (key: string, item: Json): Json => (/^(?:enum|const)$/.test(key) ? item : mapSchemas(item, change));
  return change(Object.fromEntries(Object.entries(schema).map(([key, item]) => [key, mapMember(key, item)])));
}

/** Deletes a keyword whose value is a string. With any other value, the key may be the name of a property. */
function dropKeyword(keyword: string, schema: JsonObject): JsonObject {
  if (typeof schema[keyword] === 'string') delete schema[keyword];
  return schema;
}

/** Drops or repairs the mistakes that WireMock's validator tolerates and Mockport's refuses. */
function repairSchema(schema: JsonObject): JsonObject {
  if (typeof schema.required === 'boolean' || typeof schema.required === 'string') delete schema.required;
  if (Array.isArray(schema.required)) schema.required = [...new Set(schema.required)];
  return dropKeyword('examples', dropKeyword('id', schema));
}

function schemaOf(operand: Field, pattern: Field): Json {
  const schema = mapSchemas(jsonIn(operand), repairSchema);
  const version = (isObject(schema) && schema.$schema) || pattern.get('schemaVersion')?.text() || '';
  // From draft 2019-09 on, `format` is only an annotation and is not checked.
  if (!/draft-0[467]|^V[467]$/.test(textOrJson(version)))
    return mapSchemas(schema, (copy) => dropKeyword('format', copy));
  const asDraft7 = mapSchemas(schema, withExclusiveBounds);
  return isObject(asDraft7) ? { ...asDraft7, $schema: 'http://json-schema.org/draft-07/schema#' } : asDraft7;
}

export function matchesJsonSchema(operand: Field, pattern: Field): Rule {
  const value = schemaOf(operand, pattern);
  const rule = { type: 'jsonSchema', value };
  const isStructured = isObject(value) && (value.type === 'object' || value.type === 'array');
  return isStructured ? rule : { type: 'wiremockWithin', subject: 'json', rule };
}
