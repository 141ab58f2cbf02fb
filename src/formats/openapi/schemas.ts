import { createHash } from 'node:crypto';
import { isObject, type Json, type JsonObject, MAX_DEPTH, stringifyJson, textOrJson } from '../../lib/json/value.ts';
import { unlessInvalid } from '../../lib/schema/validation-error.ts';
import { withExclusiveBounds } from '../exclusive-bounds.ts';
import type { Field } from '../field.ts';
import { withoutJavaClasses } from '../java-regex.ts';
import {
  firstChildOf,
  hasOwnExample,
  inheritedDiscriminator,
  ownDiscriminator,
  unionDiscriminator,
  valuesFor,
} from './discriminators.ts';
import { withReferencesFollowed } from './examples.ts';
import { hasKeyword, hasName, propertyHasKeyword } from './inheritance.ts';
import {
  DEFS_PREFIX,
  enumValuesIn,
  FORMATS,
  NUMERIC,
  numberIn,
  ONE_SCHEMA,
  referencedNames,
  SCHEMA_LIST,
  SCHEMA_MAP,
  TYPES,
  VERBATIM,
} from './keywords.ts';
import { type References, referenceIn } from './references.ts';
import { mayOverlap, requestSelector, sampleSelector } from './unions.ts';
import { XmlHints } from './xml-hints.ts';

const MAX_NESTING = 200;
const UNION = /^(?:one|any)Of$/;
const ENDLESS = 'its $ref leads back to itself, without end';

/** What a schema describes: a JSON request body, text in a parameter or a form, an XML request body, or a response. */
export type SchemaUse = 'body' | 'text' | 'xml' | 'response';

interface Definition {
  schema: Json;
  field: Field;
}

/** Converts the schemas of any OpenAPI version into JSON Schema 2020-12, for requests or for responses. */
export class SchemaConverter {
  readonly #references: References;
  readonly #use: SchemaUse;
  readonly #isForRequests: boolean;
  /** The keyword that marks a property as sent only in the other direction. */
  readonly #otherDirection: string[];
  readonly #hasReferenceSiblings: boolean;
  readonly #names = new Map<string, string>();
  readonly #fields = new Map<string, { field: Field; isBase: boolean }>();
  readonly #definitions = new Map<string, Definition>();
  readonly #owners = new Map<string, Field>();
  readonly #converting = new Set<Json>();
  readonly #finite = new Set<string>();
  readonly #standalone = new Map<string, JsonObject>();

  constructor(references: References, use: SchemaUse, hasReferenceSiblings: boolean) {
    this.#references = references;
    this.#use = use;
    this.#isForRequests = use !== 'response';
    this.#otherDirection = [use === 'response' ? 'writeOnly' : 'readOnly'];
    this.#hasReferenceSiblings = hasReferenceSiblings;
  }

  /** Each `$ref` in the result names one of the `definitions`. `isBase` converts a parent without its children. */
  convert(field: Field, isBase = false): Json {
    if (typeof field.value === 'boolean') return field.value;
    // A `$ref` in place of a map of properties is followed at once, and may lead back to this schema.
    if (this.#converting.has(field.value) || this.#converting.size > MAX_DEPTH) field.refuse(ENDLESS);
    try {
      this.#converting.add(field.value);
      return this.#converted(field, isBase);
    } finally {
      this.#converting.delete(field.value);
    }
  }

  #converted(field: Field, isBase: boolean): Json {
    const reference = referenceIn(field);
    const target = reference ? this.#references.target(reference) : this.#references.dynamicTarget(field);
    let schema: JsonObject = target ? { $ref: DEFS_PREFIX + this.#nameOf(target, isBase) } : {};
    for (const [key, inner] of reference && !this.#hasReferenceSiblings ? [] : field.members()) {
      // A child is already one of its parent's alternatives, so it does not inherit the parent's union.
      const value = isBase && UNION.test(key) ? undefined : this.#keyword(key, inner, field);
      if (value === undefined) continue;
      if (
        key === 'oneOf' &&
        mayOverlap(field, inner, this.#use === 'text' || this.#use === 'xml', this.#references) &&
        !field.get('anyOf')
      )
        schema.anyOf = value;
      else schema[key === 'example' ? 'examples' : key] = value;
    }
    if (!reference && (field.value as JsonObject).const === null) schema.const = null;
    withExclusiveBounds(schema);
    // OpenAPI 3.1 marks a file by its media type, where 3.0 has a format.
    if (this.#use === 'text' && field.get('contentMediaType') && !field.get('contentEncoding'))
      schema.format ??= 'binary';
    if (this.#use === 'response' && !reference && !isBase) schema = this.#withDiscriminatorValue(schema, field);
    if ((field.get('nullable') ?? field.get('x-nullable'))?.value !== true) return schema;
    const isPlain = schema.type !== undefined && !Object.keys(schema).some((key) => /^(?:enum|\$ref|\w+Of)$/.test(key));
    return isPlain
      ? { ...schema, type: [...new Set([schema.type as string, 'null'].flat())] }
      : { anyOf: [schema, { type: 'null' }] };
  }

  /** Returns the converted schema that a `$ref` or a bare name refers to. */
  follow(reference: string): Json {
    const name = reference.replace(DEFS_PREFIX, '');
    const { schema } = this.#definition(name);
    this.#assertFinite(name, []);
    return schema;
  }

  /** Adds all that a schema refers to as `$defs`. Equal schemas return the same object, which is compiled only once. */
  standalone(schema: Json): JsonObject {
    const converted = isObject(schema) ? schema : schema ? {} : { not: {} };
    const key = stringifyJson(converted);
    const known = this.#standalone.get(key);
    if (known) return known;
    const names = new Set(referencedNames(converted, false));
    for (const name of names) for (const other of referencedNames(this.follow(name), false)) names.add(other);
    const whole =
      names.size > 0
        ? { ...converted, $defs: Object.fromEntries(Array.from(names, (name) => [name, this.follow(name)])) }
        : converted;
    this.#standalone.set(key, whole);
    return whole;
  }

  /** Returns true if a converted schema refers to more than `count` others, directly or indirectly. */
  reachesMoreThan(schema: Json, count: number): boolean {
    const names = new Set(referencedNames(schema, false));
    for (const name of names) {
      if (names.size > count) return true;
      const target = unlessInvalid(
        () => this.follow(name),
        () => true,
      );
      for (const other of referencedNames(target, false)) names.add(other);
    }
    return false;
  }

  #keyword(key: string, field: Field, parent: Field): Json | undefined {
    const { value } = field;
    if (NUMERIC.test(key)) return numberIn(key, field);
    if (key === 'enum') return enumValuesIn(field, parent);
    if (VERBATIM.test(key)) return value;
    if (ONE_SCHEMA.test(key))
      return Array.isArray(value) ? { anyOf: field.items().map((item) => this.convert(item)) } : this.convert(field);
    if (SCHEMA_LIST.test(key) && field.items().length === 0) return undefined;
    if (key === 'allOf') return this.#parts(field, parent);
    if (UNION.test(key)) return this.#alternatives(field, parent);
    if (key === 'prefixItems') return field.items().map((item) => this.convert(item));
    if (SCHEMA_MAP.test(key)) return this.#map(field, this.#use === 'xml' && key === 'properties');
    if (key === 'type') {
      const types = field
        .oneOrMore()
        .map((item) => textOrJson(item.value))
        .filter((type) => TYPES.test(type));
      return types.length > 1 ? types : types[0];
    }
    if (key === 'required' && Array.isArray(value)) {
      const whole = this.#ownerOf(parent);
      const names = [...new Set(field.items().map((item) => item.text()))].filter(
        (name) => !propertyHasKeyword(whole, name, this.#otherDirection, this.#references),
      );
      return this.#use === 'xml' ? new XmlHints([whole], this.#references).requiredMembers(names) : names;
    }
    // Authors often write a pattern as a JavaScript literal, between slashes.
    if (key === 'pattern') return withoutJavaClasses(field.text().replace(/^\/(\^.*\$)\/$/s, '$1'));
    if (key === 'format')
      return FORMATS.test(textOrJson(value)) || !this.#isForRequests ? textOrJson(value) : undefined;
    if (this.#isForRequests) return undefined;
    if (key === 'contentEncoding') return textOrJson(value);
    if (key === 'contentSchema') return this.convert(field);
    if (key !== 'example' && key !== 'default' && !(key === 'examples' && Array.isArray(value))) return undefined;
    const data = withReferencesFollowed(field, this.#references);
    return key === 'example' ? [data] : data;
  }

  #map(field: Field, isXml: boolean): JsonObject {
    const members = this.#references
      .resolve(field)
      .members()
      .filter(([, inner]) => isObject(inner.value) || typeof inner.value === 'boolean')
      .filter(([, inner]) => this.#isForRequests || !hasKeyword(inner, this.#otherDirection, this.#references));
    return Object.fromEntries(
      members.flatMap(([name, inner]) => (isXml ? this.#xmlMember(name, inner) : [[name, this.convert(inner)]])),
    );
  }

  /** Converts a property as the rule `jsonSchema` sees it in XML, where a wrapped list is an element with children. */
  #xmlMember(name: string, field: Field): [string, Json][] {
    const hints = new XmlHints([field], this.#references);
    const [member, schema] = [hints.memberName(name), this.convert(field)];
    const isWrapped = hints.isList && hints.nodeType(true) === 'element';
    return member === undefined
      ? []
      : [[member, isWrapped ? { type: 'object', additionalProperties: schema } : schema]];
  }

  #parts(list: Field, parent: Field): Json[] {
    // An unnamed schema with a single part and no properties is not a child. It only wraps the part to describe it.
    const isChild = hasName(parent) || list.items().length > 1 || parent.get('properties') !== undefined;
    return list.items().map((part) => {
      this.#owners.set(part.pointer, this.#ownerOf(parent));
      const target = referenceIn(part) && this.#references.resolve(part);
      if (!target || !isObject(target.value)) return this.convert(part);
      const alternatives = (target.get('oneOf') ?? target.get('anyOf'))?.items();
      const isBase = alternatives
        ? alternatives.some((other) => this.#references.resolve(other).pointer === parent.pointer)
        : isChild && this.#use === 'response' && ownDiscriminator(target) !== undefined;
      return this.convert(part, isBase);
    });
  }

  #alternatives(list: Field, union: Field): Json[] {
    const discriminator = unionDiscriminator(union, list, this.#references);
    return list.items().map((field) => {
      const schema = this.convert(field);
      const selector =
        discriminator &&
        (this.#isForRequests
          ? requestSelector(field, list, discriminator, this.#references)
          : sampleSelector(field, discriminator));
      return selector ? { allOf: [schema, selector] } : schema;
    });
  }

  /** Makes a sample of a child name it in the discriminating property, and a sample of a parent be a child. */
  #withDiscriminatorValue(schema: JsonObject, field: Field): JsonObject {
    const isUnion = field.get('oneOf') ?? field.get('anyOf');
    const discriminator = hasName(field) && !isUnion ? inheritedDiscriminator(field, this.#references) : undefined;
    if (!discriminator || hasOwnExample(field, discriminator, this.#references)) return schema;
    const values = valuesFor(field.pointer, discriminator);
    const examples = [...values, ...values.map((value) => value.toLowerCase())];
    const own = { properties: { [discriminator.property]: { examples } } };
    const child = ownDiscriminator(field) && firstChildOf(field, discriminator, this.#references);
    // `own` accepts every value, so this `anyOf` steers the sample without changing what is valid.
    const steering = child ? { anyOf: [{ $ref: DEFS_PREFIX + this.#nameOf(child, false) }, own] } : own;
    return { ...schema, allOf: [...((schema.allOf ?? []) as Json[]), steering] };
  }

  /** Returns the outermost schema whose `allOf` includes this part, or the schema itself if it is not a part. */
  #ownerOf(field: Field): Field {
    return this.#owners.get(field.pointer) ?? field;
  }

  /** A name must not depend on which operation is compiled first, since replicas recognize a mock by its definition. */
  #nameOf(field: Field, isBase: boolean): string {
    const key = `${isBase} ${field.pointer}`;
    let name = this.#names.get(key);
    if (name !== undefined) return name;
    name = field.pointer.replace(/^.*\/|#$/g, '').replace(/[^\w.-]|^_/g, '-') || 'root';
    const isComponent = [`/components/schemas/${name}`, `/definitions/${name}`].includes(field.pointer);
    if (!isComponent || isBase || this.#fields.has(name))
      name += `-${createHash('sha256').update(key).digest('hex').slice(0, 8)}`;
    this.#names.set(key, name);
    this.#fields.set(name, { field, isBase });
    return name;
  }

  /** Converts a definition when it is first needed, so that a long chain of references needs no deep stack. */
  #definition(name: string): Definition {
    const { field, isBase } = this.#fields.get(name) as { field: Field; isBase: boolean };
    const definition = this.#definitions.get(name) ?? { field, schema: this.convert(field, isBase) };
    this.#definitions.set(name, definition);
    return definition;
  }

  /** Refuses a schema that refers to itself for the same value. Recursion through a property or an item is allowed. */
  #assertFinite(name: string, chain: string[]): void {
    if (this.#finite.has(name)) return;
    const { schema, field } = this.#definition(name);
    if (chain.includes(name) || chain.length > MAX_NESTING) field.refuse(ENDLESS);
    for (const other of referencedNames(schema, true)) this.#assertFinite(other, [...chain, name]);
    this.#finite.add(name);
  }
}
