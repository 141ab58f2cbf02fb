import { isNumber } from '../../../lib/json/exact-number.ts';
import { isObject, type Json, stringifyJson } from '../../../lib/json/value.ts';
import { posixMembers } from '../../../rules/regex/java-classes.ts';
import type { Field } from '../../common/field.ts';

// Classifies the keywords of a schema by what they hold, and normalizes their values.

export const NUMERIC = /^(?:(?:min|max)(?:imum|Length|Items|Properties|Contains)|exclusiveM(?:in|ax)imum|multipleOf)$/;
export const VERBATIM = /^(?:const|uniqueItems|dependentRequired)$/;
export const ONE_SCHEMA =
  /^(?:items|additionalProperties|not|if|then|else|contains|propertyNames|unevaluated(?:Items|Properties))$/;
export const SCHEMA_LIST = /^(?:allOf|anyOf|oneOf|prefixItems)$/;
export const SCHEMA_MAP = /^(?:properties|patternProperties|dependentSchemas)$/;
export const TYPES = /^(?:string|number|integer|boolean|array|object|null)$/;
export const FORMATS =
  /^(?:date|time|date-time|duration|uri|uri-reference|email|hostname|ipv4|ipv6|uuid|byte|binary|int32|int64)$/;
export const DEFS_PREFIX = '#/$defs/';
const JAVA_CLASSES = new Map(Object.entries({ IsAlphabetic: '\\p{L}', IsDigit: '\\p{Nd}' }));

/** Reads a numeric keyword. In older schemas an exclusive bound is a boolean, which is kept. */
export function numberIn(key: string, field: Field): Json {
  const { value } = field;
  return isNumber(value) || (typeof value === 'boolean' && key.startsWith('exclusive')) ? value : field.number();
}

/** Reads an `enum` without duplicates. For a string type, undoes how YAML reads unquoted numbers and booleans. */
export function enumValuesIn(field: Field, parent: Field): Json | undefined {
  const isText = parent.get('type')?.value === 'string';
  const values = field
    .oneOrMore()
    .map((item) => (isText && (isNumber(item.value) || typeof item.value === 'boolean') ? item.text() : item.value));
  return values.length > 0 ? [...new Map(values.map((value) => [stringifyJson(value), value])).values()] : undefined;
}

/** Reads a `pattern`, which authors may write between slashes or with Java's classes, such as `\p{Alpha}`. */
export function patternIn(field: Field): string {
  const source = field.text().replace(/^\/(\^.*\$)\/$/s, '$1');
  let isInClass = false;
  return source.replace(/\\Q[\s\S]*?(?:\\E|$)|\\p\{(\w+)\}|\\[\s\S]|\[\^?\]?|\]/g, (part, name = '') => {
    const members = posixMembers(part === '\\h' ? 'Blank' : name) ?? JAVA_CLASSES.get(name);
    if (members) return isInClass ? members : `[${members}]`;
    if (part.startsWith('[')) isInClass = true;
    if (part === ']') isInClass = false;
    return part;
  });
}

/** Yields the names that a schema refers to. `sameValueOnly` skips the subschemas for properties and items. */
export function* referencedNames(schema: Json, sameValueOnly: boolean): Generator<string> {
  if (!isObject(schema)) return;
  for (const [key, value] of Object.entries(schema)) {
    if (key === '$ref') yield String(value).slice(DEFS_PREFIX.length);
    else if (sameValueOnly && !/^(?:\w+Of|not|if|then|else)$/.test(key)) continue;
    else if (ONE_SCHEMA.test(key)) yield* referencedNames(value, sameValueOnly);
    else if (SCHEMA_LIST.test(key) || SCHEMA_MAP.test(key))
      for (const inner of Object.values(value as object)) yield* referencedNames(inner, sameValueOnly);
  }
}

/** Returns the nearest double to a value that `numberIn` has read. */
export const numberOf = (value: Json): number => Number(String(value));
