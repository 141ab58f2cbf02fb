import { fitsJson } from '../../json/compare.ts';
import { isNumber } from '../../json/exact-number.ts';
import { isObject, type Json, type JsonObject } from '../../json/value.ts';
import { compileSchema } from '../../rules/json/compile-schema.ts';
import { rounded, validateWrapped } from '../../rules/json/exact-keywords.ts';
import type { Field } from '../field.ts';
import type { Warn } from '../translation.ts';
import { numberOf } from './keywords.ts';
import { waysOf } from './merge.ts';
import { numberFor, stringFor } from './scalars.ts';
import type { Schemas } from './schemas.ts';

/** Past these, a sample gets only what is required. */
const RICH_DEPTH = 5;
const RICH_STEPS = 2000;
const MAX_STEPS = 200_000;
/** Long strings in long lists would fill the memory in few steps. */
const CHARACTERS_PER_STEP = 100;
const MAX_DEPTH = 64;
const MAX_ITEMS = 1000;
const TURNS = 6;
/** To compile more than this for one sample would slow an import down. */
const MAX_CHECKED_DEFINITIONS = 60;

/** With these, a sample is not sure to be valid. */
const UNCERTAIN =
  /^(?:oneOf|not|if|pattern|contains|uniqueItems|propertyNames|patternProperties|dependent\w+|unevaluated\w+|maxProperties)$/;

class TooLarge extends Error {}

function typeOf(schema: JsonObject): string | undefined {
  const types = [schema.type ?? []].flat() as string[];
  if (schema.type !== undefined) return types.find((type) => type !== 'null') ?? types[0];
  const keys = Object.keys(schema).join();
  if (/[pP]roperties|required/.test(keys)) return 'object';
  if (/[iI]tems/.test(keys)) return 'array';
  return /imum|multipleOf/.test(keys) ? 'number' : /Length|pattern|format/.test(keys) ? 'string' : 'object';
}

/** An author's example may be of the wrong type, as an unquoted one in YAML often is. */
function suits(value: Json, { type, enum: choices }: JsonObject): boolean {
  const own = value === null ? 'null' : Array.isArray(value) ? 'array' : isNumber(value) ? 'number' : typeof value;
  const types = [type ?? own].flat();
  const isWhole = own === 'number' && types.includes('integer') && /^-?\d+$/.test(String(value));
  return (types.includes(own) || isWhole) && (!Array.isArray(choices) || choices.some((one) => fitsJson(one, value)));
}

/** One try at a value. Each method gives `undefined` where there is no finite one. */
class Sampler {
  isCertain = true;
  #steps = 0;
  readonly #schemas: Schemas;
  readonly #turn: number;
  /** It leaves out a required property that has no value, such as one that requires itself. */
  readonly #isLastResort: boolean;

  constructor(schemas: Schemas, turn: number, isLastResort = false) {
    this.#isLastResort = isLastResort;
    this.#schemas = schemas;
    this.#turn = turn;
  }

  /** `within` has the references that led here. */
  value(schema: Json, within: readonly string[][], nth: number): Json | undefined {
    if (within.length >= MAX_DEPTH) return undefined;
    for (const { schema: flat, references } of waysOf(schema, this.#schemas, this.#turn >> 1, () => this.#charge(1))) {
      const isRecursive =
        references.length > 0 &&
        within.some((outer) => outer[0] === references[0] && outer.at(-1) === references.at(-1));
      const found = this.#flat(flat, [...within, references], nth, isRecursive);
      if (typeof found === 'string') this.#charge(Math.floor(found.length / CHARACTERS_PER_STEP));
      if (found !== undefined) return found;
      if ([flat.type].flat().includes('null')) return null;
    }
    return undefined;
  }

  #charge(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new TooLarge();
  }

  #flat(schema: JsonObject, within: string[][], nth: number, isRecursive: boolean): Json | undefined {
    if (Object.keys(schema).some((key) => UNCERTAIN.test(key))) this.isCertain = false;
    if (schema.format && (schema.minLength || schema.maxLength)) this.isCertain = false;
    if (schema.const !== undefined) return schema.const;
    const offered = [...((schema.examples ?? []) as Json[]), ...(schema.default === undefined ? [] : [schema.default])];
    const example = this.#turn < TURNS - 1 ? offered.filter((one) => suits(one, schema))[nth] : undefined;
    if (example !== undefined) return example;
    if (Array.isArray(schema.enum))
      return schema.enum.toSorted((a, b) => Number(a === null) - Number(b === null))[nth % schema.enum.length];
    const type = typeOf(schema);
    if (type === 'object' || type === 'array') {
      if (isRecursive) return undefined;
      const isRich = this.#turn % 2 === 0 && within.length <= RICH_DEPTH && this.#steps < RICH_STEPS;
      return type === 'object' ? this.#object(schema, within, nth, isRich) : this.#array(schema, within, isRich);
    }
    if (type === 'string') return stringFor(schema, nth + (this.#turn >> 1));
    if (type === 'boolean') return nth % 2 === 0;
    return type === 'null' ? null : type === undefined ? undefined : numberFor(schema, type === 'integer', nth);
  }

  #object(schema: JsonObject, within: string[][], nth: number, isRich: boolean): Json | undefined {
    const properties = (schema.properties ?? {}) as JsonObject;
    const required = (schema.required ?? []) as string[];
    const { additionalProperties: other = true } = schema;
    const least = Math.min(
      numberOf(schema.minProperties ?? (isRich && isObject(other) && !schema.properties ? 1 : 0)),
      MAX_ITEMS,
    );
    const members = new Map<string, Json>();
    const extras = Array.from({ length: least }, (_, index) => `property${index + 1}`);
    for (const name of new Set([...Object.keys(properties), ...required, ...extras])) {
      const isDeclared = Object.hasOwn(properties, name);
      const isWanted =
        members.size < least ||
        (isRich && isDeclared && members.size + required.length < numberOf(schema.maxProperties ?? MAX_ITEMS));
      if (!required.includes(name) && !isWanted) continue;
      const value = this.value(
        isDeclared ? (properties[name] as Json) : other === true ? { type: 'string' } : other,
        within,
        nth,
      );
      if (value !== undefined) members.set(name, value);
      else if (required.includes(name) && !this.#isLastResort) return undefined;
    }
    return Object.fromEntries(members);
  }

  #array(schema: JsonObject, within: string[][], isRich: boolean): Json | undefined {
    const prefix = (schema.prefixItems ?? []) as Json[];
    const least = Math.min(numberOf(schema.minItems ?? (schema.contains ? 1 : 0)), MAX_ITEMS);
    const length = Math.min(Math.max(least, prefix.length, Number(isRich)), numberOf(schema.maxItems ?? MAX_ITEMS));
    const items: Json[] = [];
    while (items.length < length) {
      const one = prefix[items.length] ?? { allOf: [schema.items ?? true, schema.contains ?? true] };
      const item = this.value(one, within, schema.uniqueItems ? items.length : 0);
      if (item === undefined) break;
      items.push(item);
    }
    return items.length >= least ? items : undefined;
  }
}

/** Accepts anything where a check would be too slow, or the schema cannot be compiled. */
function checkerOf(whole: JsonObject): (value: Json) => boolean {
  try {
    if (Object.keys(whole.$defs ?? {}).length > MAX_CHECKED_DEFINITIONS) return () => true;
    const validate = compileSchema(whole, { at: () => '', warn() {} });
    return (value) => validateWrapped(validate, rounded([value]));
  } catch {
    return () => true;
  }
}

function attempt(sampler: Sampler, schema: Json): Json | undefined {
  try {
    return sampler.value(schema, [], 0);
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
}

/** A value that satisfies a schema, the same in every run. */
export function sampleOf(field: Field, schemas: Schemas, warn: Warn): Json {
  const converted = schemas.convert(field);
  let first: Json | undefined;
  let fits: ((value: Json) => boolean) | undefined;
  for (let turn = 0; turn < TURNS; turn++) {
    const sampler = new Sampler(schemas, turn);
    const value = attempt(sampler, converted);
    if (value === undefined) continue;
    if (!fits && sampler.isCertain) return value;
    fits ??= checkerOf(schemas.standalone({ allOf: [converted] }));
    if (fits(value)) return value;
    first ??= value;
  }
  warn(field, 'no value was found that fits it in full; give an example');
  return first ?? attempt(new Sampler(schemas, 1, true), converted) ?? {};
}
