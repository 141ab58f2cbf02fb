import type { Ajv, AnySchemaObject, ErrorObject, ValidateFunction } from 'ajv';
import { fitsJson } from '../../lib/json/compare.ts';
import {
  compareNumbers,
  ExactNumber,
  isMultipleOf,
  isNumber,
  type JsonNumber,
  toDouble,
} from '../../lib/json/exact-number.ts';
import { canonicalJson, type Json, type JsonObject, setMember } from '../../lib/json/value.ts';
import { showJson } from '../mismatch.ts';

// Makes ajv compare numbers exactly. ajv validates rounded copies, and the keywords here look up the original values.

/** The parent and key of the value that ajv passes to a keyword. */
export type DataLocation = { parentData: object; parentDataProperty: string | number };

const originals = new WeakMap<object, Json>();

/** Returns the nearest finite double, or 0.5 if rounding would turn a fraction into an integer. */
function roundNumber(number: ExactNumber): number {
  const nearest = Math.max(-Number.MAX_VALUE, Math.min(toDouble(number), Number.MAX_VALUE));
  return Number.isInteger(nearest) && !isMultipleOf(number, 1) ? 0.5 : nearest;
}

/** Replaces exact numbers with doubles. Lists and objects that contain none are shared, not copied. */
export function rounded(value: Json): unknown {
  if (value instanceof ExactNumber) return roundNumber(value);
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

/** Validates the only item of a list from `rounded`. The list lets the keywords find the original of a bare number. */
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

/** Sets a member of data that is being validated, so that the keywords here still find its exact numbers. */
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

type Keyword = [holds: (operand: Json, value: Json) => boolean, requirement: string];

const numeric = (holds: (value: JsonNumber, operand: JsonNumber) => boolean, requirement: string): Keyword => [
  (operand, value) => !isNumber(value) || holds(value, operand as JsonNumber),
  requirement,
];

const KEYWORDS: Record<string, Keyword> = {
  const: [fitsJson, 'must be'],
  enum: [(allowed, value) => (allowed as Json[]).some((item) => fitsJson(item, value)), 'must be one of'],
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
  for (const [keyword, [holds, requirement]] of Object.entries(KEYWORDS)) {
    const compile = (_operand: unknown, schema: AnySchemaObject) => {
      const operand = originalAt(schema, keyword);
      const validate = (data: unknown, where?: DataLocation): boolean => {
        // A string may be a member's name under `propertyNames`, which cannot be looked up in its parent.
        const isInParent = where !== undefined && typeof data !== 'string';
        if (holds(operand, isInParent ? originalAt(where.parentData, where.parentDataProperty) : (data as Json)))
          return true;
        const errors: Partial<ErrorObject>[] = [
          { keyword, message: `${requirement} ${showJson(operand)}`, params: {} },
        ];
        Object.assign(validate, { errors });
        return false;
      };
      return validate;
    };
    ajv.removeKeyword(keyword).addKeyword({ keyword, compile });
  }
}
