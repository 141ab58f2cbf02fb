import { parseJsonAsWritten } from '../../json/parse.ts';
import { isObject, type Json, type JsonObject, textOrJson } from '../../json/value.ts';
import type { Rule } from '../../rules/condition.ts';
import { quote } from '../../text/quote.ts';
import { withExclusiveBounds } from '../exclusive-bounds.ts';
import type { Field } from '../field.ts';
import { wholeText } from '../java-regex.ts';

const JSON_PLACEHOLDERS: Record<string, JsonObject> = {
  ignore: {},
  'ignore-element': { optional: true },
  'any-string': { type: 'string' },
  'any-number': { type: 'number' },
  'any-boolean': { type: 'boolean' },
};

/** WireMock also takes strings in single quotes. */
function jsonIn(operand: Field): Json {
  if (typeof operand.value !== 'string') return operand.value;
  const requoted = (text: string): string =>
    text.replace(/"(?:[^"\\]|\\.)*"|'((?:[^'\\]|\\.)*)'/gs, (found, inner?: string) =>
      inner === undefined
        ? found
        : `"${inner.replace(/\\.|"/gs, (part) => (part === '"' ? '\\"' : part === "\\'" ? "'" : part))}"`,
    );
  return operand.parse('not valid JSON', (text) => parseJsonAsWritten(requoted(text), true));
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
    if (kind === 'regex')
      return [[text, { matches: operand.attempt('not a usable regex', () => wholeText(rest, '')) }]];
    if (rest !== '' || !Object.hasOwn(JSON_PLACEHOLDERS, kind))
      operand.refuse(`the placeholder ${quote(text)} cannot be imported`);
    return [[text, JSON_PLACEHOLDERS[kind] as Json]];
  });
  const anyOrder = pattern.get('ignoreArrayOrder')?.isOn();
  const isSubset = pattern.get('ignoreExtraElements')?.isOn();
  return {
    type: isSubset ? 'jsonContains' : 'jsonEquals',
    value,
    ...(anyOrder ? { ignoreArrayOrder: true } : isSubset && { itemsFirst: true }),
    ...(wildcards.length > 0 && { wildcards: Object.fromEntries(wildcards) }),
  };
}

/** A copy, with a change made to each schema in it. */
function changed(schema: Json, change: (copy: JsonObject) => JsonObject): Json {
  if (Array.isArray(schema)) return schema.map((item) => changed(item, change));
  if (!isObject(schema)) return schema;
  return change(
    Object.fromEntries(
      Object.entries(schema).map(([key, item]) => [key, /^(?:enum|const)$/.test(key) ? item : changed(item, change)]),
    ),
  );
}

/** Unless it is the name of a property. */
function without(keyword: string, schema: JsonObject): JsonObject {
  if (typeof schema[keyword] === 'string') delete schema[keyword];
  return schema;
}

export function matchesJsonSchema(operand: Field, pattern: Field): Rule {
  const schema = jsonIn(operand);
  const version = (isObject(schema) && schema.$schema) || pattern.get('schemaVersion')?.text() || '';
  // From 2019 on, a format is only a remark.
  if (!/draft-0[467]|^V[467]$/.test(textOrJson(version)))
    return { type: 'jsonSchema', value: changed(schema, (one) => without('format', one)) };
  const asDraft7 = changed(schema, (one) => withExclusiveBounds(without('id', one)));
  return {
    type: 'jsonSchema',
    value: isObject(asDraft7) ? { ...asDraft7, $schema: 'http://json-schema.org/draft-07/schema#' } : asDraft7,
  };
}
