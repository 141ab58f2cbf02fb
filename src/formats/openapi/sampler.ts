import { fitsJson } from '../../lib/json/compare.ts';
import { isNumber } from '../../lib/json/exact-number.ts';
import { isObject, type Json, type JsonObject, member, stringifyJson } from '../../lib/json/value.ts';
import { numberOf, PREFIX } from './keywords.ts';
import { waysOf } from './merge.ts';
import { endPaging, promisesPage } from './paging.ts';
import { type Naming, plausibleValues } from './realistic.ts';
import type { Sampling } from './sample.ts';
import { numberFor, stringFor } from './scalars.ts';

/** Beyond this depth or this many steps, a sample gets only what its schema requires. */
const RICH_DEPTH = 5;
const RICH_STEPS = 2000;
const MAX_STEPS = 200_000;
/** Characters count as steps, since long strings in long lists would otherwise fill the memory. */
const CHARACTERS_PER_STEP = 100;
const MAX_DEPTH = 64;
const MAX_ITEMS = 1000;
export const TURNS = 6;
/** How many other values are tried for a part that does not fit. */
const RETRIES = 3;

/** The sampler cannot guarantee that a value satisfies these keywords. */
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

/** Checks an example's type and enum, since an author's example may be wrong, as an unquoted one in YAML often is. */
function suits(value: Json, { type, format, enum: choices }: JsonObject): boolean {
  // Clients parse an int64 or a time that is sent as a string, even in a format that no validator checks.
  if (typeof value === 'string' && /^u?int(?:32|64)$/.test(String(format)) && !/^-?\d+$/.test(value)) return false;
  if (typeof value === 'string' && /date-?time|timestamp/i.test(String(format)) && !/\d/.test(value)) return false;
  const own = value === null ? 'null' : Array.isArray(value) ? 'array' : isNumber(value) ? 'number' : typeof value;
  const types = [type ?? own].flat();
  const isWhole = own === 'number' && types.includes('integer') && /^-?\d+$/.test(String(value));
  return (types.includes(own) || isWhole) && (!Array.isArray(choices) || choices.some((one) => fitsJson(one, value)));
}

/** Returns the last dotted segment of a definition's name, without the hash that was added to make it unique. */
const schemaName = (reference: string | undefined): string | undefined =>
  reference
    ?.slice(PREFIX.length)
    .replace(/(?:\.json|\.ya?ml)?-[\da-f]{8}$/, '')
    .replace(/^.*\./, '');

export interface Strategy {
  /** Odd attempts generate only what is required. Every second attempt moves on to each union's next alternative. */
  turn: number;
  /** Checks each part against its own schema, and regenerates or omits a part that does not fit. */
  checksParts?: boolean;
  /** Omits a required property for which there is no value, such as one that requires itself. */
  isLastResort?: boolean;
}

/** The position of a value in its sample. */
interface Place extends Naming {
  /** For each enclosing value, the references that led to its schema. */
  within: readonly string[][];
  /** The value that an enclosing example has at this position. */
  given?: Json | undefined;
}

/** The settings for generating a value from one alternative of its schema. */
interface Plan extends Place {
  isRecursive: boolean;
  isMinimal: boolean;
}

/** Makes one attempt at a sample. Each method returns `undefined` if it finds no finite value. */
export class Sampler {
  /** Stays true unless a schema had a keyword that the sample may violate by chance. */
  isCertain = true;
  #steps = 0;
  readonly #sampling: Sampling;
  readonly #strategy: Strategy;

  constructor(sampling: Sampling, strategy: Strategy) {
    this.#sampling = sampling;
    this.#strategy = strategy;
  }

  sample(schema: Json, name: string): Json | undefined {
    try {
      return this.#value(schema, { within: [], nth: 0, name, owner: '' });
    } catch (error) {
      if (error instanceof TooLarge) return undefined;
      throw error;
    }
  }

  #value(schema: Json, place: Place): Json | undefined {
    const { turn, checksParts } = this.#strategy;
    const { schemas, checker } = this.#sampling;
    if (place.within.length >= MAX_DEPTH) return undefined;
    const { given } = place;
    if (given !== undefined && !promisesPage(given, place.name) && checker.fits(schema, given)) return given;
    const ways = waysOf(schema, schemas, turn >> 1, () => this.#charge(1));
    // A string that is an alternative to an object, as in APIs with expandable fields, is that object's id.
    const mayBeObject = ways.some((way) => way.schema.properties !== undefined && way.references.length > 0);
    for (const { schema: flat, references } of ways) {
      const isRecursive =
        references.length > 0 &&
        place.within.some((outer) => outer[0] === references[0] && outer.at(-1) === references.at(-1));
      const name =
        this.#sampling.isRealistic && mayBeObject && flat.type === 'string' ? `${place.name}_id` : place.name;
      const plan = { ...place, name, within: [...place.within, references], isRecursive, isMinimal: turn % 2 === 1 };
      const found = checksParts ? this.#checked(schema, flat, plan) : this.#quick(flat, plan);
      if (typeof found === 'string') this.#charge(Math.floor(found.length / CHARACTERS_PER_STEP));
      if (found !== undefined) return found;
      if ([flat.type].flat().includes('null') && (!checksParts || checker.fits(schema, null))) return null;
    }
    return undefined;
  }

  #charge(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new TooLarge();
  }

  /** Returns the schema's examples and default that have the right type. The last attempt ignores them all. */
  #offered(schema: JsonObject): Json[] {
    const offered = [...((schema.examples ?? []) as Json[]), ...(schema.default === undefined ? [] : [schema.default])];
    return this.#strategy.turn < TURNS - 1 ? offered.filter((one) => suits(one, schema)) : [];
  }

  #quick(schema: JsonObject, plan: Plan): Json | undefined {
    if (Object.keys(schema).some((key) => UNCERTAIN.test(key))) this.isCertain = false;
    if (schema.format && (schema.minLength || schema.maxLength)) this.isCertain = false;
    const example = schema.const === undefined ? this.#offered(schema)[plan.nth] : undefined;
    if (example === undefined) return this.#madeUp(schema, plan);
    // An example that announces another page is rebuilt from its own parts, which ends the paging.
    return promisesPage(example, plan.name) ? this.#madeUp(schema, { ...plan, given: example }) : example;
  }

  /** Returns a value for the alternative `flat` that is checked against the `whole` schema. */
  #checked(whole: Json, flat: JsonObject, plan: Plan): Json | undefined {
    const fits = (value: Json | undefined): boolean => value !== undefined && this.#sampling.checker.fits(whole, value);
    const offered = this.#offered(flat);
    const example = offered.filter((one) => fits(one) && !promisesPage(one, plan.name))[plan.nth];
    if (example !== undefined) return example;
    const hasParts = flat.const === undefined && !flat.enum && /^(?:object|array)$/.test(typeOf(flat) ?? '');
    // An example that does not fit is repaired, so that as much of it as possible is kept.
    const given = [plan.given, ...offered].find((one) => one && typeof one === 'object' && Object.keys(one).length > 0);
    const retries = Array.isArray(flat.enum) ? flat.enum.length : RETRIES;
    const changes: Partial<Plan>[] = hasParts
      ? [...(given ? [{ given }] : []), {}, ...(plan.isMinimal ? [] : [{ isMinimal: true }])]
      : Array.from({ length: retries + 1 }, (_, index) => ({ nth: plan.nth + index }));
    for (const change of changes) {
      const value = this.#madeUp(flat, { ...plan, given: undefined, ...change });
      if (fits(value)) return value;
    }
    return undefined;
  }

  #madeUp(schema: JsonObject, plan: Plan): Json | undefined {
    const { nth, within } = plan;
    if (schema.const !== undefined) return schema.const;
    if (Array.isArray(schema.enum))
      return schema.enum.toSorted((a, b) => Number(a === null) - Number(b === null))[nth % schema.enum.length];
    const type = typeOf(schema);
    if (type === 'object' || type === 'array') {
      if (plan.isRecursive && plan.given === undefined) return undefined;
      const isRich = !plan.isMinimal && within.length <= RICH_DEPTH && this.#steps < RICH_STEPS;
      return type === 'object' ? this.#object(schema, plan, isRich) : this.#array(schema, plan, isRich);
    }
    if (type === 'boolean') return nth % 2 === 0;
    return type === 'null' ? null : type === undefined ? undefined : this.#scalar(schema, type, plan);
  }

  #scalar(schema: JsonObject, type: string, plan: Plan): Json | undefined {
    const { checker, isRealistic } = this.#sampling;
    const { examples, default: usual, oneOf, contentSchema, ...constraints } = schema;
    const fits = (value: Json): boolean => checker.fits(constraints, value);
    const content = type === 'string' && contentSchema ? this.#value(contentSchema, plan) : undefined;
    if (content !== undefined) return stringifyJson(content);
    const plausible = isRealistic ? plausibleValues(schema, type !== 'string', plan).find(fits) : undefined;
    if (plausible !== undefined) return plausible;
    if (type === 'string') return stringFor(schema, plan.nth + (this.#strategy.turn >> 1), plan.name, fits);
    return numberFor(schema, type === 'integer', plan.nth);
  }

  #object(schema: JsonObject, { within, nth, name: ownName, given }: Plan, isRich: boolean): Json | undefined {
    const properties = (schema.properties ?? {}) as JsonObject;
    const required = (schema.required ?? []) as string[];
    const shown = isObject(given) ? given : undefined;
    const { additionalProperties: other = true } = schema;
    const wantsExtra = isRich && !shown && isObject(other) && !schema.properties;
    const least = Math.min(numberOf(schema.minProperties ?? Number(wantsExtra)), MAX_ITEMS);
    const owner = schemaName(within.at(-1)?.[0]) ?? ownName;
    const members = new Map<string, Json>();
    const extras = Array.from({ length: least }, (_, index) => `property${index + 1}`);
    const schemaOf = (name: string): Json =>
      member(properties, name) ??
      (other !== true ? other : shown && Object.hasOwn(shown, name) ? true : { type: 'string' });
    for (const name of new Set([...Object.keys(shown ?? {}), ...Object.keys(properties), ...required, ...extras])) {
      const hasRoom = members.size + required.length < numberOf(schema.maxProperties ?? MAX_ITEMS);
      const isListed = shown ? Object.hasOwn(shown, name) : isRich && Object.hasOwn(properties, name);
      if (!required.includes(name) && members.size >= least && !(isListed && hasRoom)) continue;
      const value = this.#value(schemaOf(name), { within, nth, name, owner, given: shown && member(shown, name) });
      if (value !== undefined) members.set(name, value);
      else if (required.includes(name) && !this.#strategy.isLastResort) return undefined;
    }
    const allows = (name: string, value: Json): boolean => this.#sampling.checker.fits(schemaOf(name), value);
    endPaging({ name: ownName, members, required, allows });
    return Object.fromEntries(members);
  }

  #array(schema: JsonObject, { within, name, owner, given }: Plan, isRich: boolean): Json | undefined {
    const prefix = (schema.prefixItems ?? []) as Json[];
    const shown = Array.isArray(given) ? given : [];
    const least = Math.min(numberOf(schema.minItems ?? (schema.contains ? 1 : 0)), MAX_ITEMS);
    const wanted = Math.max(least, prefix.length, shown.length, Number(isRich));
    const length = Math.min(wanted, numberOf(schema.maxItems ?? MAX_ITEMS));
    const usual = { allOf: [schema.items ?? true, schema.contains ?? true] };
    const items: Json[] = [];
    while (items.length < length) {
      const place = { within, nth: schema.uniqueItems ? items.length : 0, name, owner, given: shown[items.length] };
      const item = this.#value(prefix[items.length] ?? usual, place);
      if (item === undefined) break;
      items.push(item);
    }
    return items.length >= least ? items : undefined;
  }
}
