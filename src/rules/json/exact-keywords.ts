import type { Ajv, AnySchemaObject, ErrorObject, ValidateFunction } from 'ajv';
import { fitsJson } from '../../lib/json/compare.ts';
import { compareNumbers, ExactNumber, isMultipleOf, isNumber, type JsonNumber } from '../../lib/json/exact-number.ts';
import { canonicalJson, type Json, type JsonObject, setMember } from '../../lib/json/value.ts';
import { showJson } from '../mismatch.ts';

// ajv only knows doubles. It is given rounded copies, and the keywords that compare values look up the originals.

const originals = new WeakMap<object, Json>();

/** The nearest finite double, unless that would make a fraction pass for an integer. */
function standIn(number: ExactNumber): number {
  const nearest = Math.max(-Number.MAX_VALUE, Math.min(Number(String(number)), Number.MAX_VALUE));
  return Number.isInteger(nearest) && !isMultipleOf(number, 1) ? 0.5 : nearest;
}

/** The value with doubles in place of exact numbers. Parts without any are shared, not copied. */
export function rounded(value: Json): unknown {
  if (value instanceof ExactNumber) return standIn(value);
  if (typeof value !== 'object' || value === null) return value;
  const items = Object.values(value);
  const copies = items.map(rounded);
  if (copies.every((copy, index) => copy === items[index])) return value;
  const copy = Array.isArray(value)
    ? copies
    : Object.fromEntries(Object.keys(value).map((key, at) => [key, copies[at]]));
  originals.set(copy, value);
  return copy;
}

/** Validates a value that `rounded` has copied inside a list, so that even a bare number has a parent in which to look it up. */
export function validateWrapped(validate: ValidateFunction, parentData: unknown): boolean {
  const wrapped = parentData as unknown[];
  return validate(wrapped[0], {
    parentData: wrapped,
    parentDataProperty: 0,
    instancePath: '',
    rootData: wrapped,
    dynamicAnchors: {},
  });
}

/** Stores a value in something that is being validated, so that the keywords here still find its exact numbers. */
export function setExactly(parent: object, key: string | number, value: Json, isRounded: boolean): void {
  const copy = isRounded ? value : rounded(value);
  if (copy !== value && !originals.has(parent))
    originals.set(parent, (Array.isArray(parent) ? [...parent] : { ...parent }) as Json);
  setMember(parent as JsonObject, String(key), copy as Json);
  if (originals.has(parent)) setMember(originals.get(parent) as JsonObject, String(key), value);
}

export function originalAt(parent: object, key: string | number): Json {
  return ((originals.get(parent) ?? parent) as Record<string, Json>)[key] as Json;
}

type Keyword = [holds: (operand: Json, value: Json) => boolean, demand: string];

const numeric = (holds: (value: JsonNumber, operand: JsonNumber) => boolean, demand: string): Keyword => [
  (operand, value) => !isNumber(value) || holds(value, operand as JsonNumber),
  demand,
];

const KEYWORDS: Record<string, Keyword> = {
  const: [fitsJson, 'must be'],
  enum: [(allowed, value) => (allowed as Json[]).some((one) => fitsJson(one, value)), 'must be one of'],
  minimum: numeric((value, limit) => compareNumbers(value, limit) >= 0, 'must be >='),
  maximum: numeric((value, limit) => compareNumbers(value, limit) <= 0, 'must be <='),
  exclusiveMinimum: numeric((value, limit) => compareNumbers(value, limit) > 0, 'must be >'),
  exclusiveMaximum: numeric((value, limit) => compareNumbers(value, limit) < 0, 'must be <'),
  multipleOf: numeric(isMultipleOf, 'must be a multiple of'),
  uniqueItems: [
    (wanted, value) =>
      !wanted || !Array.isArray(value) || new Set(value.map((item) => canonicalJson(item))).size === value.length,
    'must have no item twice, since uniqueItems is',
  ],
};

export function compareExactly(ajv: Ajv): void {
  for (const [keyword, [holds, demand]] of Object.entries(KEYWORDS)) {
    const compile = (_operand: unknown, schema: AnySchemaObject) => {
      const operand = originalAt(schema, keyword);
      const validate = (
        data: unknown,
        where?: { parentData: object; parentDataProperty: string | number },
      ): boolean => {
        // A string may be a member's name, which has no place of its own in its parent.
        const isPlaced = where !== undefined && typeof data !== 'string';
        if (holds(operand, isPlaced ? originalAt(where.parentData, where.parentDataProperty) : (data as Json)))
          return true;
        const errors: Partial<ErrorObject>[] = [{ keyword, message: `${demand} ${showJson(operand)}`, params: {} }];
        Object.assign(validate, { errors });
        return false;
      };
      return validate;
    };
    ajv.removeKeyword(keyword).addKeyword({ keyword, compile });
  }
}
