import { isObject } from '../../lib/json/value.ts';
import { unlessInvalid } from '../../lib/schema/validation-error.ts';
import { Field } from '../field.ts';
import { componentName, hasName, partsOf, propertyIn } from './inheritance.ts';
import { type References, referenceIn } from './references.ts';

export interface Discriminator {
  property: string;
  /** The values of the property, each with the name or the reference of a schema. */
  mapping: [value: string, target: Field][];
  /** The schema for any other value, or for none. */
  defaultMapping: Field | undefined;
}

const lastStep = (text: string): string => text.replace(/(?:\.(?:json|ya?ml))?#?$/, '').replace(/^.*\//, '');

export const isSameSchema = (a: Field, b: Field): boolean => lastStep(a.text()) === lastStep(b.text());

/** In OpenAPI 2.0, a discriminator is just the name of the property. */
export function ownDiscriminator(schema: Field): Discriminator | undefined {
  const field = isObject(schema.value) ? schema.get('discriminator') : undefined;
  if (typeof field?.value === 'string') return { property: field.value, mapping: [], defaultMapping: undefined };
  if (!field || !isObject(field.value) || !field.get('propertyName')) return undefined;
  return {
    property: field.need('propertyName').text(),
    mapping: field.get('mapping')?.members() ?? [],
    defaultMapping: field.get('defaultMapping'),
  };
}

/** A schema's own, or else that of its nearest parent. */
export const inheritedDiscriminator = (schema: Field, references: References): Discriminator | undefined =>
  partsOf(schema, references).map(ownDiscriminator).find(Boolean);

/** What tells the alternatives of a union apart: its own discriminator, or one that they all inherit. */
export function unionDiscriminator(union: Field, list: Field, references: References): Discriminator | undefined {
  const own = ownDiscriminator(union);
  if (own) return own;
  const named = list.items().filter(({ value }) => !isObject(value) || value.type !== 'null');
  if (!named.every(referenceIn)) return undefined;
  const [first, ...others] = named.map((one) => inheritedDiscriminator(one, references));
  return others.length > 0 && others.every((one) => one && one.property === first?.property) ? first : undefined;
}

/** The values of the property that choose the schema with this reference or pointer: the mapped ones, then its name. */
export function valuesFor(reference: string, { mapping }: Discriminator): string[] {
  const mapped = mapping.filter(([, target]) => lastStep(target.text()) === lastStep(reference));
  return [...new Set([...mapped.map(([value]) => value), lastStep(reference)])];
}

/** Whether a schema has an example or a default for the property, other than one that it inherits from its parent. */
export function givesOwnValue(schema: Field, { property }: Discriminator, references: References): boolean {
  const own = partsOf(schema, references).filter((part) => part.isWithin(schema));
  return propertyIn(own, property, references).some((one) =>
    ['example', 'examples', 'default'].some((key) => isObject(one.value) && one.get(key)),
  );
}

const folderOf = ({ pointer }: Field): string => pointer.replace(/\/[^/]*$/, '');

const schemaAt = (pointer: string, references: References): Field | undefined =>
  references.find(new Field(pointer.replace(/^.*#|^/, '#'), pointer));

/** All components in the same map as this one. None if it is no component. */
function componentsAround(schema: Field, references: References): Field[] {
  if (componentName(schema) === undefined) return [];
  return (schemaAt(folderOf(schema), references)?.members() ?? []).map(([, one]) => one);
}

/** The components that extend a schema through `allOf`, directly or not. */
export function descendantsOf(schema: Field, references: References): Field[] {
  const extendsIt = (one: Field): boolean => partsOf(one, references).some(({ pointer }) => pointer === schema.pointer);
  return componentsAround(schema, references)
    .filter((one) => one.pointer !== schema.pointer && isObject(one.value) && Array.isArray(one.value.allOf))
    .filter((one) =>
      unlessInvalid(
        () => extendsIt(one),
        () => false,
      ),
    );
}

/** The first schema that extends a parent: by its mapping, or else among the components beside it. */
export function firstChildOf(parent: Field, { mapping }: Discriminator, references: References): Field | undefined {
  const mapped = mapping.flatMap(
    ([, target]) =>
      (/[/#]|\.(?:json|ya?ml)$/.test(target.text())
        ? references.find(target)
        : schemaAt(`${folderOf(parent)}/${target.text()}`, references)) ?? [],
  );
  // A parent that maps a value to itself can stand alone.
  if (mapped.some(({ pointer }) => pointer === parent.pointer)) return undefined;
  const isParent = (part: Field): boolean => {
    const reference = referenceIn(part);
    return reference !== undefined && references.find(reference)?.pointer === parent.pointer;
  };
  const isChild = (one: Field): boolean =>
    hasName(one) && isObject(one.value) && Array.isArray(one.value.allOf) && one.need('allOf').items().some(isParent);
  return mapped.find(isChild) ?? componentsAround(parent, references).find(isChild);
}
