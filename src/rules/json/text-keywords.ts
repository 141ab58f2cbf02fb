import type { Ajv } from 'ajv';
import { stepsOf } from '../../lib/json/pointer.ts';
import { isObject, type Json, type JsonObject, member } from '../../lib/json/value.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { type DataLocation, originalAt, setExactly } from './exact-keywords.ts';
import { hasType, readAs, readUntyped, type TextValue, type TypedValue } from './text-value.ts';

// Lets ajv validate untyped text. With ajv's own coercion, a failed alternative changes the value that the next one
// sees, and `0` can end up as null. Here a custom keyword replaces `type`, and always starts from the original text.

const READ_FIRST = 'mockport:readFirst';
/** This keyword runs after `$ref`, `not` and the like, whose schemas may have read the value as another type. */
const READ_AGAIN = 'mockport:readAgain';

/** A text is read as the first type in this order that the schema allows and that the text can have. */
const TYPES = ['null', 'boolean', 'integer', 'number', 'object', 'string', 'array'];
const DATA_KEYWORD = /^(?:const|enum|default|examples?|required|dependentRequired)$/;
const MAP_KEYWORD = /^(?:properties|patternProperties|\$defs|definitions|dependentSchemas|dependencies)$/;
const APPLICATOR = /^(?:\$ref|not|if|(?:all|any|one)Of)$/;

interface TypeConstraints {
  /** The allowed types. The list is empty if the schema names no type. */
  types: string[];
  /** The strings in the schema's `enum` or `const`, which stay strings even if they look like numbers. */
  strings: string[];
  /** Whether an empty text is a list of one empty string, rather than an empty list. */
  takesEmptyItem: boolean;
}

/** Resolves a `$ref` that is a JSON pointer into its own schema. Any other reference gives `undefined`. */
export function localTarget(root: Json, reference: Json | undefined): Json | undefined {
  if (typeof reference !== 'string' || !/^#(?:\/|$)/.test(reference)) return undefined;
  return stepsOf(percentDecode(reference)).reduce<Json | undefined>(
    (value, step) => (Array.isArray(value) ? value[Number(step)] : isObject(value) ? member(value, step) : undefined),
    root,
  );
}

function constraintsOf(schema: JsonObject, root: Json): TypeConstraints {
  const choices = schema.const === undefined ? (Array.isArray(schema.enum) ? schema.enum : []) : [schema.const];
  const named: Json[] = [schema.type ?? [], schema.type && schema.nullable === true ? 'null' : []].flat();
  const isImplied = (type: string): boolean =>
    choices.some((choice) => hasType(choice, type)) || (type === 'array' && schema.items !== undefined);
  const items = (isObject(schema.items) && localTarget(root, schema.items.$ref)) || schema.items;
  return {
    types: TYPES.filter((type) => (named.length > 0 ? named.includes(type) : isImplied(type))),
    strings: choices.filter((choice) => typeof choice === 'string'),
    takesEmptyItem:
      !isObject(items) ||
      ([items.type ?? 'string'].flat().includes('string') && !(items.enum || items.format || items.minLength)),
  };
}

/** Copies a schema, with the keywords of this file in place of `type`. */
export function forText(schema: Json, root: Json = schema): Json {
  if (Array.isArray(schema)) return schema.map((item) => forText(item, root));
  if (!isObject(schema)) return schema;
  const convert = (key: string, value: Json): Json => {
    if (DATA_KEYWORD.test(key)) return value;
    // A member's name is already a string, and there is nowhere to store a converted name.
    if (key === 'propertyNames') return (isObject(value) && localTarget(root, value.$ref)) || value;
    if (!MAP_KEYWORD.test(key) || !isObject(value)) return forText(value, root);
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, forText(inner, root)]));
  };
  const kept = Object.entries(schema).filter(([key, value]) => !/^(?:type|nullable)$/.test(key) || isObject(value));
  const constraints = { ...constraintsOf(schema, root) };
  return {
    ...Object.fromEntries(kept.map(([key, value]) => [key, convert(key, value)])),
    [READ_FIRST]: constraints,
    ...(kept.some(([key]) => APPLICATOR.test(key)) && { [READ_AGAIN]: constraints }),
  };
}

/** Maps each list or object that was built from text to the original text of each of its parts. */
const sources = new WeakMap<object, Map<string, TextValue>>();
/** Caches the lists and objects built from a text by type, so that a union of many alternatives builds each once. */
const containers = new WeakMap<TextValue, Map<string, Json>>();

function store(parent: object, key: string | number, value: Json): void {
  // A list or object that was built from text needs no rounding, since its parts were rounded one by one.
  setExactly(parent, key, value, sources.has(value as object));
}

function jsonOf(typed: TypedValue): Json {
  if ('json' in typed) return typed.json;
  const isList = 'items' in typed;
  const parts = isList ? new Map(typed.items.map((item, index) => [String(index), item])) : typed.members;
  const container = isList ? [] : {};
  sources.set(container, parts);
  for (const [key, part] of parts) store(container, key, jsonOf(readUntyped(part, key)));
  return container;
}

/** Wraps a value for `validateWrapped`. The value is read as `type` unless the schema names another type. */
export function wrapText(value: TextValue, type: 'object' | 'string'): unknown[] {
  const wrapped = [read(value, { types: [type], strings: [], takesEmptyItem: true }, '')];
  sources.set(wrapped, new Map([['0', value]]));
  return wrapped;
}

function read(source: TextValue, { types, strings, takesEmptyItem }: TypeConstraints, name: string): Json | undefined {
  const asString = strings.length > 0 && types.includes('string') && readAs(source, 'string', name);
  if (asString && 'json' in asString && strings.includes(asString.json as string)) return asString.json;
  const isEmpty = 'text' in source && source.text === '';
  for (const type of types) {
    if (type === 'array' && isEmpty && !takesEmptyItem) return [];
    const known = containers.get(source)?.get(type);
    if (known) return known;
    const typed = readAs(source, type, name);
    if (!typed) continue;
    const json = jsonOf(typed);
    if (type === 'array' || type === 'object')
      containers.set(source, (containers.get(source) ?? new Map<string, Json>()).set(type, json));
    return json;
  }
  return undefined;
}

function compile(constraints: TypeConstraints) {
  const { types } = constraints;
  const validate = (_data: unknown, where?: DataLocation): boolean => {
    if (types.length === 0 || !where) return true;
    const { parentData: parent, parentDataProperty: key } = where;
    const source = sources.get(parent)?.get(String(key));
    // A part of a field that was sent as JSON has its type already.
    const value = source ? read(source, constraints, String(key)) : originalAt(parent, key);
    if (value === undefined || !(source || types.some((type) => hasType(value, type)))) {
      const shown = types.filter((type) => type !== 'integer' || !types.includes('number'));
      Object.assign(validate, { errors: [{ keyword: 'type', message: `must be ${shown.join(' or ')}`, params: {} }] });
      return false;
    }
    if (source) store(parent, key, value);
    return true;
  };
  return validate;
}

/** Call this before `compareExactly`, whose keywords must run after these. */
export function addTextKeywords(ajv: Ajv): void {
  ajv.addKeyword({ keyword: READ_FIRST, before: '$ref', modifying: true, compile });
  ajv.addKeyword({ keyword: READ_AGAIN, modifying: true, compile });
}
