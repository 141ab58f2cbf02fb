import { isNumber } from '../../json/exact-number.ts';
import { isObject, type Json, type JsonObject, MAX_DEPTH, stringifyJson, textOrJson } from '../../json/value.ts';
import { withExclusiveBounds } from '../exclusive-bounds.ts';
import type { Field } from '../field.ts';
import { withoutJavaClasses } from '../java-regex.ts';
import { hasKeyword, namesFor, propertyHasKeyword } from './inheritance.ts';
import {
  choicesIn,
  FORMATS,
  NUMBERS,
  namesIn,
  numberIn,
  ONE_SCHEMA,
  PLAIN,
  PREFIX,
  SCHEMA_LIST,
  SCHEMA_MAP,
  TYPES,
} from './keywords.ts';
import { type References, referenceIn } from './references.ts';

const MAX_NESTING = 200;
const ENDLESS = 'its $ref leads back to itself, without end';

/** A field is text, from a parameter or a form. */
export type Use = 'body' | 'field' | 'response';

interface Definition {
  schema: Json;
  field: Field;
}

/** Turns the schemas of any version of OpenAPI into JSON Schema 2020-12, for requests or for responses. */
export class Schemas {
  readonly #references: References;
  readonly #use: Use;
  readonly #isForRequests: boolean;
  /** Marks a property that only travels in the other direction. */
  readonly #otherWay: string[];
  readonly #hasReferenceSiblings: boolean;
  readonly #names = new Map<string, string>();
  readonly #fields = new Map<string, { field: Field; isBase: boolean }>();
  readonly #definitions = new Map<string, Definition>();
  readonly #wholes = new Map<string, Field>();
  readonly #open = new Set<Json>();
  readonly #finite = new Set<string>();
  readonly #closed = new Map<string, JsonObject>();

  constructor(references: References, use: Use, hasReferenceSiblings: boolean) {
    this.#references = references;
    this.#use = use;
    this.#isForRequests = use !== 'response';
    this.#otherWay = [use === 'response' ? 'writeOnly' : 'readOnly'];
    this.#hasReferenceSiblings = hasReferenceSiblings;
  }

  /** Its `$ref`s lead to what `follow` gives. */
  convert(field: Field, isBase = false): Json {
    if (typeof field.value === 'boolean') return field.value;
    // A `$ref` in place of a map of properties is followed at once, and may lead back here.
    if (this.#open.has(field.value) || this.#open.size > MAX_DEPTH) field.refuse(ENDLESS);
    try {
      this.#open.add(field.value);
      return this.#converted(field, isBase);
    } finally {
      this.#open.delete(field.value);
    }
  }

  #converted(field: Field, isBase: boolean): Json {
    const reference = referenceIn(field);
    const schema: JsonObject = reference
      ? { $ref: PREFIX + this.#nameOf(this.#references.target(reference), isBase) }
      : {};
    for (const [key, inner] of reference && !this.#hasReferenceSiblings ? [] : field.members()) {
      // A child that inherits from its parent is one of that parent's alternatives already.
      const value = isBase && /^(?:one|any)Of$/.test(key) ? undefined : this.#keyword(key, inner, field);
      // A discriminator tells alternatives apart, and a text may well be read as several types.
      const isLoose = key === 'oneOf' && (this.#use === 'field' || field.get('discriminator'));
      if (value !== undefined) schema[isLoose ? 'anyOf' : key === 'example' ? 'examples' : key] = value;
    }
    if (!reference && (field.value as JsonObject).const === null) schema.const = null;
    withExclusiveBounds(schema);
    if (this.#use === 'field' && Array.isArray(schema.enum) && schema.enum.every(isNumber)) schema.type ??= 'number';
    if ((field.get('nullable') ?? field.get('x-nullable'))?.value !== true) return schema;
    const isPlain = schema.type !== undefined && !Object.keys(schema).some((key) => /^(?:enum|\$ref|\w+Of)$/.test(key));
    return isPlain
      ? { ...schema, type: [...new Set([schema.type as string, 'null'].flat())] }
      : { anyOf: [schema, { type: 'null' }] };
  }

  /** The schema that a `$ref` of a converted one names. */
  follow(reference: string): Json {
    const name = reference.replace(PREFIX, '');
    const { schema } = this.#definition(name);
    this.#assertFinite(name, []);
    return schema;
  }

  /** With all that it refers to. Equal schemas give the same object, which is then compiled once. */
  standalone(converted: JsonObject): JsonObject {
    const key = stringifyJson(converted);
    const known = this.#closed.get(key);
    if (known) return known;
    const names = new Set(namesIn(converted, false));
    for (const name of names) for (const other of namesIn(this.follow(name), false)) names.add(other);
    const whole =
      names.size > 0
        ? { ...converted, $defs: Object.fromEntries(Array.from(names, (name) => [name, this.follow(name)])) }
        : converted;
    this.#closed.set(key, whole);
    return whole;
  }

  #keyword(key: string, field: Field, parent: Field): Json | undefined {
    const { value } = field;
    if (NUMBERS.test(key)) return numberIn(key, field);
    if (key === 'enum') return choicesIn(field, parent);
    if (PLAIN.test(key)) return value;
    if (ONE_SCHEMA.test(key))
      return Array.isArray(value) ? { anyOf: field.items().map((one) => this.convert(one)) } : this.convert(field);
    if (SCHEMA_LIST.test(key))
      return field.items().length > 0 ? field.items().map((one) => this.#alternative(key, one, parent)) : undefined;
    if (SCHEMA_MAP.test(key)) {
      const members = this.#references
        .resolve(field)
        .members()
        .filter(([, one]) => isObject(one.value) || typeof one.value === 'boolean');
      const shown = members.filter(
        ([, one]) => this.#isForRequests || !hasKeyword(one, this.#otherWay, this.#references),
      );
      return Object.fromEntries(shown.map(([name, one]) => [name, this.convert(one)]));
    }
    if (key === 'type') {
      const types = field
        .oneOrMore()
        .map((one) => textOrJson(one.value))
        .filter((type) => TYPES.test(type));
      return types.length > 1 ? types : types[0];
    }
    if (key === 'required' && Array.isArray(value)) {
      return [...new Set(field.items().map((one) => one.text()))].filter(
        (name) => !propertyHasKeyword(this.#whole(parent), name, this.#otherWay, this.#references),
      );
    }
    // Authors often write one as a literal of JavaScript.
    if (key === 'pattern') return withoutJavaClasses(field.text().replace(/^\/(\^.*\$)\/$/s, '$1'));
    if (key === 'format')
      return FORMATS.test(textOrJson(value)) || !this.#isForRequests ? textOrJson(value) : undefined;
    if (this.#isForRequests) return undefined;
    return key === 'example'
      ? [value]
      : key === 'default' || (key === 'examples' && Array.isArray(value))
        ? value
        : undefined;
  }

  #alternative(key: string, field: Field, parent: Field): Json {
    const reference = referenceIn(field);
    if (key === 'allOf') this.#wholes.set(field.pointer, this.#whole(parent));
    const target = reference && this.#references.resolve(field);
    const schema = this.convert(field, key === 'allOf' && isObject(target?.value) && this.#lists(target, parent));
    const discriminator = key === 'allOf' ? undefined : parent.get('discriminator');
    if (!reference || !discriminator || !isObject(discriminator.value)) return schema;
    const [property, names] = [discriminator.need('propertyName').text(), namesFor(reference, discriminator)];
    // Many documents list the values in each alternative, and forget the mapping.
    if (
      names.length === 1 &&
      propertyHasKeyword(field, property, ['enum', 'const'], this.#references) &&
      this.#isForRequests
    )
      return schema;
    return { allOf: [schema, { properties: { [property]: { [this.#isForRequests ? 'enum' : 'examples']: names } } }] };
  }

  /** Whether a schema has this child among its alternatives. */
  #lists(base: Field, child: Field): boolean {
    const alternatives = (base.get('oneOf') ?? base.get('anyOf'))?.items() ?? [];
    return alternatives.some((one) => this.#references.resolve(one).pointer === child.pointer);
  }

  /** For a part of an `allOf`, the schema that has that. */
  #whole(field: Field): Field {
    return this.#wholes.get(field.pointer) ?? field;
  }

  #nameOf(field: Field, isBase: boolean): string {
    const key = `${isBase} ${field.pointer}`;
    let name = this.#names.get(key);
    if (name !== undefined) return name;
    name =
      field.pointer
        .replace(/#$/, '')
        .replace(/^.*\//, '')
        .replace(/[^\w.-]|^_/g, '-') || 'root';
    if (this.#fields.has(name)) name += `-${this.#fields.size}`;
    this.#names.set(key, name);
    this.#fields.set(name, { field, isBase });
    return name;
  }

  /** Converted when first needed, so that a long chain of references needs no deep stack. */
  #definition(name: string): Definition {
    const { field, isBase } = this.#fields.get(name) as { field: Field; isBase: boolean };
    const definition = this.#definitions.get(name) ?? { field, schema: this.convert(field, isBase) };
    this.#definitions.set(name, definition);
    return definition;
  }

  /** A schema may hold itself in a property, but not be itself. */
  #assertFinite(name: string, way: string[]): void {
    if (this.#finite.has(name)) return;
    const { schema, field } = this.#definition(name);
    if (way.includes(name) || way.length > MAX_NESTING) field.refuse(ENDLESS);
    for (const other of namesIn(schema, true)) this.#assertFinite(other, [...way, name]);
    this.#finite.add(name);
  }
}
