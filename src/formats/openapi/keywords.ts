import { isNumber } from '../../lib/json/exact-number.ts';
import { isObject, type Json, stringifyJson } from '../../lib/json/value.ts';
import type { Field } from '../field.ts';

// Classifies the keywords of a schema by what they hold, and normalizes their values.

export const NUMBERS = /^(?:(?:min|max)(?:imum|Length|Items|Properties|Contains)|exclusiveM(?:in|ax)imum|multipleOf)$/;
export const PLAIN = /^(?:const|uniqueItems|dependentRequired)$/;
export const ONE_SCHEMA =
  /^(?:items|additionalProperties|not|if|then|else|contains|propertyNames|unevaluated(?:Items|Properties))$/;
export const SCHEMA_LIST = /^(?:allOf|anyOf|oneOf|prefixItems)$/;
export const SCHEMA_MAP = /^(?:properties|patternProperties|dependentSchemas)$/;
export const TYPES = /^(?:string|number|integer|boolean|array|object|null)$/;
export const FORMATS =
  /^(?:date|time|date-time|duration|uri|uri-reference|email|hostname|ipv4|ipv6|uuid|byte|binary|int32|int64)$/;
export const PREFIX = '#/$defs/';

/** Reads a numeric keyword. In older schemas an exclusive bound is a boolean, which is kept. */
export function numberIn(key: string, field: Field): Json {
  const { value } = field;
  return isNumber(value) || (typeof value === 'boolean' && key.startsWith('exclusive')) ? value : field.number();
}

/** Reads an `enum` without duplicates. For a string type, undoes how YAML reads unquoted numbers and booleans. */
export function choicesIn(field: Field, parent: Field): Json | undefined {
  const isText = parent.get('type')?.value === 'string';
  const choices = field
    .oneOrMore()
    .map((one) => (isText && (isNumber(one.value) || typeof one.value === 'boolean') ? one.text() : one.value));
  return choices.length > 0 ? [...new Map(choices.map((one) => [stringifyJson(one), one])).values()] : undefined;
}

/** Yields the names that a schema refers to. `sameValueOnly` skips the subschemas for properties and items. */
export function* namesIn(schema: Json, isSamePlace: boolean): Generator<string> {
  if (!isObject(schema)) return;
  for (const [key, value] of Object.entries(schema)) {
    if (key === '$ref') yield String(value).slice(PREFIX.length);
    else if (isSamePlace && !/^(?:\w+Of|not|if|then|else)$/.test(key)) continue;
    else if (ONE_SCHEMA.test(key)) yield* namesIn(value, isSamePlace);
    else if (SCHEMA_LIST.test(key) || SCHEMA_MAP.test(key))
      for (const one of Object.values(value as object)) yield* namesIn(one, isSamePlace);
  }
}

/** Returns the nearest double to a value that `numberIn` has read. */
export const numberOf = (value: Json): number => Number(String(value));
