import { isObject } from '../../../lib/json/value.ts';
import { unlessInvalid } from '../../../lib/schema/validation-error.ts';
import { Field } from '../../common/field.ts';
import { type References, referenceIn } from '../references.ts';
import { componentName, hasName, partsOf, propertyIn } from './inheritance.ts';

export interface Discriminator {
  property: string;
  /** Pairs each value of the property with the name or the reference of a schema. */
  mapping: [value: string, target: Field][];
  /** The schema that applies if the property is missing or has any other value. */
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
    property: field.require('propertyName').text(),
    mapping: field.get('mapping')?.members() ?? [],
    defaultMapping: field.get('defaultMapping'),
  };
}

/** Returns a schema's own discriminator, or else that of its nearest parent. */
export const inheritedDiscriminator = (schema: Field, references: References): Discriminator | undefined =>
  partsOf(schema, references).map(ownDiscriminator).find(Boolean);

/** Returns a union's own discriminator, or else one that all of its alternatives inherit. */
export function unionDiscriminator(union: Field, list: Field, references: References): Discriminator | undefined {
  const own = ownDiscriminator(union);
  if (own) return own;
  const named = list.items().filter(({ value }) => !isObject(value) || value.type !== 'null');
  if (!named.every(referenceIn)) return undefined;
  const [first, ...others] = named.map((item) => inheritedDiscriminator(item, references));
  return others.length > 0 && others.every((other) => other && other.property === first?.property) ? first : undefined;
}

/** Returns the values of the property that select a schema: those in the mapping, then the schema's name. */
export function valuesFor(reference: string, { mapping }: Discriminator): string[] {
  const mapped = mapping.filter(([, target]) => lastStep(target.text()) === lastStep(reference));
  return [...new Set([...mapped.map(([value]) => value), lastStep(reference)])];
}

/** Returns true if a schema has its own example or default for the property, and not just an inherited one. */
export function hasOwnExample(schema: Field, { property }: Discriminator, references: References): boolean {
  const own = partsOf(schema, references).filter((part) => part.isWithin(schema));
  return propertyIn(own, property, references).some((field) =>
    ['example', 'examples', 'default'].some((key) => isObject(field.value) && field.get(key)),
  );
}

const parentPointer = ({ pointer }: Field): string => pointer.replace(/\/[^/]*$/, '');

const schemaAt = (pointer: string, references: References): Field | undefined =>
  references.find(new Field(pointer.replace(/^.*#|^/, '#'), pointer));

/** Returns all components in the same map as this schema, or none if the schema is not a component. */
function siblingComponents(schema: Field, references: References): Field[] {
  if (componentName(schema) === undefined) return [];
  return (schemaAt(parentPointer(schema), references)?.members() ?? []).map(([, component]) => component);
}

/** Returns the components that extend a schema through `allOf`, directly or indirectly. */
export function descendantsOf(schema: Field, references: References): Field[] {
  const isDescendant = (other: Field): boolean =>
    partsOf(other, references).some(({ pointer }) => pointer === schema.pointer);
  return siblingComponents(schema, references)
    .filter((other) => other.pointer !== schema.pointer && isObject(other.value) && Array.isArray(other.value.allOf))
    .filter((other) =>
      unlessInvalid(
        () => isDescendant(other),
        () => false,
      ),
    );
}

/** Returns the first schema that extends a parent, from its mapping or else from the components beside it. */
export function firstChildOf(parent: Field, { mapping }: Discriminator, references: References): Field | undefined {
  const mapped = mapping.flatMap(
    ([, target]) =>
      (/[/#]|\.(?:json|ya?ml)$/.test(target.text())
        ? references.find(target)
        : schemaAt(`${parentPointer(parent)}/${target.text()}`, references)) ?? [],
  );
  // A parent that maps a value to itself is valid on its own, so it needs no child.
  if (mapped.some(({ pointer }) => pointer === parent.pointer)) return undefined;
  const isParent = (part: Field): boolean => {
    const reference = referenceIn(part);
    return reference !== undefined && references.find(reference)?.pointer === parent.pointer;
  };
  const isChild = (other: Field): boolean =>
    hasName(other) &&
    isObject(other.value) &&
    Array.isArray(other.value.allOf) &&
    other.require('allOf').items().some(isParent);
  return mapped.find(isChild) ?? siblingComponents(parent, references).find(isChild);
}
