import { fitsJson } from '../../../lib/json/compare.ts';
import { isNumber } from '../../../lib/json/exact-number.ts';
import { isObject, type Json, type JsonObject, member, stringifyJson } from '../../../lib/json/value.ts';
import { flatten } from '../schemas/flatten.ts';
import { DEFS_PREFIX, numberOf } from '../schemas/keywords.ts';
import { announcesNextPage, endPaging } from './paging.ts';
import { type NameContext, plausibleValues } from './realistic.ts';
import type { SampleContext } from './sample.ts';
import { numberFor, stringFor } from './scalars.ts';

/** Beyond this depth or this many steps, a sample gets only what its schema requires. */
const MAX_OPTIONAL_DEPTH = 5;
const MAX_OPTIONAL_STEPS = 2000;
const MAX_STEPS = 200_000;
/** Characters count as steps, since long strings in long lists would otherwise fill the memory. */
const CHARACTERS_PER_STEP = 100;
const MAX_DEPTH = 64;
const MAX_ITEMS = 1000;
export const ATTEMPTS = 6;
/** How many other values are tried for a part that does not fit. */
const RETRIES = 3;

/** The sampler cannot guarantee that a value satisfies these keywords. */
const UNCERTAIN_KEYWORDS =
  /^(?:oneOf|not|if|pattern|contains|uniqueItems|propertyNames|patternProperties|dependent\w+|unevaluated\w+|maxProperties)$/;

class SampleTooLargeError extends Error {}

function typeOf(schema: JsonObject): string | undefined {
  const types = [schema.type ?? []].flat() as string[];
  if (schema.type !== undefined) return types.find((type) => type !== 'null') ?? types[0];
  const keys = Object.keys(schema).join();
  if (/[pP]roperties|required/.test(keys)) return 'object';
  if (/[iI]tems/.test(keys)) return 'array';
  return /imum|multipleOf/.test(keys) ? 'number' : /Length|pattern|format/.test(keys) ? 'string' : 'object';
}

/** Checks an example's type and enum, since an author's example may be wrong, as an unquoted one in YAML often is. */
function hasRightType(value: Json, { type, format, enum: choices }: JsonObject): boolean {
  // Clients parse an int64 or a time that is sent as a string, even in a format that no validator checks.
  if (typeof value === 'string' && /^u?int(?:32|64)$/.test(String(format)) && !/^-?\d+$/.test(value)) return false;
  if (typeof value === 'string' && /date-?time|timestamp/i.test(String(format)) && !/\d/.test(value)) return false;
  const own = value === null ? 'null' : Array.isArray(value) ? 'array' : isNumber(value) ? 'number' : typeof value;
  const types = [type ?? own].flat();
  const isInteger = own === 'number' && types.includes('integer') && /^-?\d+$/.test(String(value));
  return (
    (types.includes(own) || isInteger) && (!Array.isArray(choices) || choices.some((choice) => fitsJson(choice, value)))
  );
}

/** Returns the last dotted segment of a definition's name, without the hash that was added to make it unique. */
const schemaName = (reference: string | undefined): string | undefined =>
  reference
    ?.slice(DEFS_PREFIX.length)
    .replace(/(?:\.json|\.ya?ml)?-[\da-f]{8}$/, '')
    .replace(/^.*\./, '');

export interface Strategy {
  /** Odd attempts generate only what is required. Every second attempt moves on to each union's next alternative. */
  attempt: number;
  /** Checks each part against its own schema, and regenerates or omits a part that does not fit. */
  checksParts?: boolean;
  /** Omits a required property for which there is no value, such as one that requires itself. */
  isLastResort?: boolean;
}

/** The position of a value in its sample. */
interface Position extends NameContext {
  /** For each enclosing value, the references that led to its schema. */
  ancestors: readonly string[][];
  /** The value that an enclosing example has at this position. */
  given?: Json | undefined;
}

/** The settings for generating a value from one alternative of its schema. */
interface Plan extends Position {
  isRecursive: boolean;
  isMinimal: boolean;
}

/** Makes one attempt at a sample. Each method returns `undefined` if it finds no finite value. */
export class Sampler {
  /** Stays true unless a schema had a keyword that the sample may violate by chance. */
  isCertain = true;
  #hasMetUnion = false;
  #steps = 0;
  readonly #sampling: SampleContext;
  readonly #strategy: Strategy;

  constructor(sampling: SampleContext, strategy: Strategy) {
    this.#sampling = sampling;
    this.#strategy = strategy;
  }

  /** True if even the required parts were too many, and no other attempt can choose different ones. */
  get isHopeless(): boolean {
    return this.#steps > MAX_STEPS && this.#strategy.attempt % 2 === 1 && !this.#hasMetUnion;
  }

  sample(schema: Json, name: string): Json | undefined {
    try {
      return this.#value(schema, { ancestors: [], nth: 0, name, owner: '' });
    } catch (error) {
      if (error instanceof SampleTooLargeError) return undefined;
      throw error;
    }
  }

  #value(schema: Json, position: Position): Json | undefined {
    const { attempt, checksParts } = this.#strategy;
    const { schemas, checker, isRealistic } = this.#sampling;
    const { ancestors, given } = position;
    if (ancestors.length >= MAX_DEPTH) return undefined;
    if (given !== undefined && !announcesNextPage(given, position.name) && checker.fits(schema, given)) return given;
    const isMinimal = attempt % 2 === 1;
    const alternatives = flatten(schema, schemas.definitions, attempt >> 1, () => this.#addSteps(1));
    this.#hasMetUnion ||= alternatives.length > 1;
    // A string that is an alternative to an object, as in APIs with expandable fields, is that object's id.
    const mayBeObject = alternatives.some((flat) => flat.schema.properties !== undefined && flat.references.length > 0);
    for (const { schema: flat, references } of alternatives) {
      const isRecursive =
        references.length > 0 &&
        ancestors.some((outer) => outer[0] === references[0] && outer.at(-1) === references.at(-1));
      const name = isRealistic && mayBeObject && flat.type === 'string' ? `${position.name}_id` : position.name;
      const plan = { ...position, name, ancestors: [...ancestors, references], isRecursive, isMinimal };
      const found = checksParts ? this.#checked(schema, flat, plan) : this.#unchecked(flat, plan);
      if (typeof found === 'string') this.#addSteps(Math.floor(found.length / CHARACTERS_PER_STEP));
      if (found !== undefined) return found;
      if ([flat.type].flat().includes('null') && (!checksParts || checker.fits(schema, null))) return null;
    }
    return undefined;
  }

  #addSteps(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new SampleTooLargeError();
  }

  /** Returns the schema's examples and default that have the right type. The last attempt ignores them all. */
  #examples(schema: JsonObject): Json[] {
    const all = [...((schema.examples ?? []) as Json[]), ...(schema.default === undefined ? [] : [schema.default])];
    return this.#strategy.attempt < ATTEMPTS - 1 ? all.filter((value) => hasRightType(value, schema)) : [];
  }

  #unchecked(schema: JsonObject, plan: Plan): Json | undefined {
    if (Object.keys(schema).some((key) => UNCERTAIN_KEYWORDS.test(key))) this.isCertain = false;
    if (schema.format && (schema.minLength || schema.maxLength)) this.isCertain = false;
    const example = schema.const === undefined ? this.#examples(schema)[plan.nth] : undefined;
    if (example === undefined) return this.#generate(schema, plan);
    // An example that announces another page is rebuilt from its own parts, which ends the paging.
    return announcesNextPage(example, plan.name) ? this.#generate(schema, { ...plan, given: example }) : example;
  }

  /** Returns a value for the alternative `flat` that is checked against the `whole` schema. */
  #checked(whole: Json, flat: JsonObject, plan: Plan): Json | undefined {
    const fits = (value: Json | undefined): boolean => value !== undefined && this.#sampling.checker.fits(whole, value);
    const candidates = this.#examples(flat);
    const example = candidates.filter((value) => fits(value) && !announcesNextPage(value, plan.name))[plan.nth];
    if (example !== undefined) return example;
    const isStructured = flat.const === undefined && !flat.enum && /^(?:object|array)$/.test(typeOf(flat) ?? '');
    // An example that does not fit is repaired, so that as much of it as possible is kept.
    const given = [plan.given, ...candidates].find(
      (value) => value && typeof value === 'object' && Object.keys(value).length > 0,
    );
    const retries = Array.isArray(flat.enum) ? flat.enum.length : RETRIES;
    const changes: Partial<Plan>[] = isStructured
      ? [...(given ? [{ given }] : []), {}, ...(plan.isMinimal ? [] : [{ isMinimal: true }])]
      : Array.from({ length: retries + 1 }, (_, index) => ({ nth: plan.nth + index }));
    for (const change of changes) {
      const value = this.#generate(flat, { ...plan, given: undefined, ...change });
      if (fits(value)) return value;
    }
    return undefined;
  }

  #generate(schema: JsonObject, plan: Plan): Json | undefined {
    const { nth, ancestors } = plan;
    if (schema.const !== undefined) return schema.const;
    if (Array.isArray(schema.enum))
      return schema.enum.toSorted((a, b) => Number(a === null) - Number(b === null))[nth % schema.enum.length];
    const type = typeOf(schema);
    if (type === 'object' || type === 'array') {
      if (plan.isRecursive && plan.given === undefined) return undefined;
      const addsOptional =
        !plan.isMinimal && ancestors.length <= MAX_OPTIONAL_DEPTH && this.#steps < MAX_OPTIONAL_STEPS;
      return type === 'object' ? this.#object(schema, plan, addsOptional) : this.#array(schema, plan, addsOptional);
    }
    if (type === 'boolean') return nth % 2 === 0;
    return type === 'null' ? null : type === undefined ? undefined : this.#scalar(schema, type, plan);
  }

  #scalar(schema: JsonObject, type: string, plan: Plan): Json | undefined {
    const { checker, isRealistic } = this.#sampling;
    const { examples, default: defaultValue, oneOf, contentSchema, ...constraints } = schema;
    const fits = (value: Json): boolean => checker.fits(constraints, value);
    const content = type === 'string' && contentSchema ? this.#value(contentSchema, plan) : undefined;
    if (content !== undefined) return stringifyJson(content);
    const plausible = isRealistic ? plausibleValues(schema, type !== 'string', plan).find(fits) : undefined;
    if (plausible !== undefined) return plausible;
    if (type === 'string') return stringFor(schema, plan.nth + (this.#strategy.attempt >> 1), plan.name, fits);
    return numberFor(schema, type === 'integer', plan.nth);
  }

  #object(schema: JsonObject, { ancestors, nth, name: ownName, given }: Plan, addsOptional: boolean): Json | undefined {
    const properties = (schema.properties ?? {}) as JsonObject;
    const required = (schema.required ?? []) as string[];
    const example = isObject(given) ? given : undefined;
    const { additionalProperties: other = true } = schema;
    const wantsExtra = addsOptional && !example && isObject(other) && !schema.properties;
    const min = Math.min(numberOf(schema.minProperties ?? Number(wantsExtra)), MAX_ITEMS);
    const owner = schemaName(ancestors.at(-1)?.[0]) ?? ownName;
    const members = new Map<string, Json>();
    const extras = Array.from({ length: min }, (_, index) => `property${index + 1}`);
    const schemaOf = (name: string): Json =>
      member(properties, name) ??
      (other !== true ? other : example && Object.hasOwn(example, name) ? true : { type: 'string' });
    for (const name of new Set([...Object.keys(example ?? {}), ...Object.keys(properties), ...required, ...extras])) {
      const hasRoom = members.size + required.length < numberOf(schema.maxProperties ?? MAX_ITEMS);
      const isListed = example ? Object.hasOwn(example, name) : addsOptional && Object.hasOwn(properties, name);
      if (!required.includes(name) && members.size >= min && !(isListed && hasRoom)) continue;
      const position = { ancestors, nth, name, owner, given: example && member(example, name) };
      const value = this.#value(schemaOf(name), position);
      if (value !== undefined) members.set(name, value);
      else if (required.includes(name) && !this.#strategy.isLastResort) return undefined;
    }
    const allows = (name: string, value: Json): boolean => this.#sampling.checker.fits(schemaOf(name), value);
    endPaging({ name: ownName, members, required, allows });
    return Object.fromEntries(members);
  }

  #array(schema: JsonObject, { ancestors, name, owner, given }: Plan, addsOptional: boolean): Json | undefined {
    const prefix = (schema.prefixItems ?? []) as Json[];
    const example = Array.isArray(given) ? given : [];
    const min = Math.min(numberOf(schema.minItems ?? (schema.contains ? 1 : 0)), MAX_ITEMS);
    const wanted = Math.max(min, prefix.length, example.length, Number(addsOptional));
    const length = Math.min(wanted, numberOf(schema.maxItems ?? MAX_ITEMS));
    const itemSchema = { allOf: [schema.items ?? true, schema.contains ?? true] };
    const items: Json[] = [];
    while (items.length < length) {
      const nth = schema.uniqueItems ? items.length : 0;
      const position = { ancestors, nth, name, owner, given: example[items.length] };
      const item = this.#value(prefix[items.length] ?? itemSchema, position);
      if (item === undefined) break;
      items.push(item);
    }
    return items.length >= min ? items : undefined;
  }
}
