import { isObject, type Json, type JsonObject, MAX_DEPTH, textOrJson } from '../../../lib/json/value.ts';
import { withExclusiveBounds } from '../../common/exclusive-bounds.ts';
import type { Field } from '../../common/field.ts';
import { withReferencesFollowed } from '../examples.ts';
import { type References, referenceIn } from '../references.ts';
import { Definitions, ENDLESS } from './definitions.ts';
import {
  firstChildOf,
  hasOwnExample,
  inheritedDiscriminator,
  ownDiscriminator,
  unionDiscriminator,
  valuesFor,
} from './discriminators.ts';
import { hasKeyword, hasName, propertyHasKeyword } from './inheritance.ts';
import * as keywords from './keywords.ts';
import { mayOverlap, requestSelector, sampleSelector } from './unions.ts';
import { XmlHints } from './xml-hints.ts';

const UNION = /^(?:one|any)Of$/;

/** What a schema describes: a JSON request body, text in a parameter or a form, an XML request body, or a response. */
export type SchemaUse = 'body' | 'text' | 'xml' | 'response';

/** Converts the schemas of any OpenAPI version into JSON Schema 2020-12, for requests or for responses. */
export class SchemaConverter {
  readonly definitions = new Definitions((field, isBase) => this.convert(field, isBase));
  readonly #references: References;
  readonly #use: SchemaUse;
  readonly #isForRequests: boolean;
  /** The keyword that marks a property as sent only in the other direction. */
  readonly #otherDirection: string[];
  readonly #hasReferenceSiblings: boolean;
  readonly #owners = new Map<string, Field>();
  readonly #converting = new Set<Json>();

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
    let schema: JsonObject = target ? { $ref: this.definitions.referenceTo(target, isBase) } : {};
    for (const [key, inner] of reference && !this.#hasReferenceSiblings ? [] : field.members()) {
      // A child is already one of its parent's alternatives, so it does not inherit the parent's union.
      const value = isBase && UNION.test(key) ? undefined : this.#keyword(key, inner, field);
      if (value === undefined) continue;
      const isText = this.#use === 'text' || this.#use === 'xml';
      if (key === 'oneOf' && mayOverlap(field, inner, isText, this.#references) && !field.get('anyOf'))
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

  #keyword(key: string, field: Field, parent: Field): Json | undefined {
    const { value } = field;
    if (keywords.NUMERIC.test(key)) return keywords.numberIn(key, field);
    if (key === 'enum') return keywords.enumValuesIn(field, parent);
    if (keywords.VERBATIM.test(key)) return value;
    if (keywords.ONE_SCHEMA.test(key))
      return Array.isArray(value) ? { anyOf: field.items().map((item) => this.convert(item)) } : this.convert(field);
    if (keywords.SCHEMA_LIST.test(key) && field.items().length === 0) return undefined;
    if (key === 'allOf') return this.#parts(field, parent);
    if (UNION.test(key)) return this.#alternatives(field, parent);
    if (key === 'prefixItems') return field.items().map((item) => this.convert(item));
    if (keywords.SCHEMA_MAP.test(key)) return this.#map(field, this.#use === 'xml' && key === 'properties');
    if (key === 'type') {
      const types = field
        .oneOrMore()
        .map((item) => textOrJson(item.value))
        .filter((type) => keywords.TYPES.test(type));
      return types.length > 1 ? types : types[0];
    }
    if (key === 'required' && Array.isArray(value)) {
      const whole = this.#ownerOf(parent);
      const names = [...new Set(field.items().map((item) => item.text()))].filter(
        (name) => !propertyHasKeyword(whole, name, this.#otherDirection, this.#references),
      );
      return this.#use === 'xml' ? new XmlHints([whole], this.#references).requiredMembers(names) : names;
    }
    if (key === 'pattern') return keywords.patternIn(field);
    if (key === 'format')
      return keywords.FORMATS.test(textOrJson(value)) || !this.#isForRequests ? textOrJson(value) : undefined;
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
    const steering = child ? { anyOf: [{ $ref: this.definitions.referenceTo(child, false) }, own] } : own;
    return { ...schema, allOf: [...((schema.allOf ?? []) as Json[]), steering] };
  }

  /** Returns the outermost schema whose `allOf` includes this part, or the schema itself if it is not a part. */
  #ownerOf(field: Field): Field {
    return this.#owners.get(field.pointer) ?? field;
  }
}
