import { type Json, textOrJson } from '../../../lib/json/value.ts';
import type { Field } from '../../common/field.ts';
import { type References, referenceIn } from '../references.ts';
import {
  type Discriminator,
  descendantsOf,
  inheritedDiscriminator,
  isSameSchema,
  unionDiscriminator,
  valuesFor,
} from './discriminators.ts';
import { partsOf, propertyHasKeyword } from './inheritance.ts';

// Distinguishes the alternatives of a `oneOf` or an `anyOf`. In each function, `list` holds the alternatives.

/** Returns true if a valid value may fit several alternatives of a `oneOf`, which is then treated as an `anyOf`. */
export function mayOverlap(union: Field, list: Field, isText: boolean, references: References): boolean {
  if (unionDiscriminator(union, list, references)) return true;
  if (!isText) return false;
  // Text can be read as several types, so alternatives can be distinguished only by the fields that they require.
  const requiredBy = (item: Field): Json[] =>
    partsOf(item, references).flatMap((part) => part.get('required')?.value ?? []);
  const required = list.items().map((item) => requiredBy(item).map(textOrJson).sort().join());
  return required.includes('') || new Set(required).size < required.length;
}

/** Returns a schema that makes a sample of this alternative name the alternative in the discriminating property. */
export function sampleSelector(alternative: Field, discriminator: Discriminator): Json | undefined {
  const reference = referenceIn(alternative);
  return (
    reference && { properties: { [discriminator.property]: { examples: valuesFor(reference.text(), discriminator) } } }
  );
}

/** Returns the schema that a request's discriminating property must fit for this alternative to apply. */
export function requestSelector(
  alternative: Field,
  list: Field,
  discriminator: Discriminator,
  references: References,
): Json | undefined {
  const reference = referenceIn(alternative);
  if (!reference) return undefined;
  const { property, defaultMapping } = discriminator;
  if (defaultMapping && isSameSchema(defaultMapping, reference)) {
    const others = list
      .items()
      .flatMap((item) => referenceIn(item) ?? [])
      .filter((other) => !isSameSchema(other, reference));
    const taken = new Set(others.flatMap((other) => valuesFor(other.text(), discriminator)));
    return taken.size > 0 ? { properties: { [property]: { not: { enum: [...taken] } } } } : undefined;
  }
  const values = valuesFor(reference.text(), discriminator);
  // Many descriptions omit the mapping and list the values in each alternative, which then needs no selector.
  if (values.length === 1 && propertyHasKeyword(alternative, property, ['enum', 'const'], references)) return undefined;
  // The value of a descendant selects this alternative too, unless the descendant is an alternative itself.
  const target = references.resolve(alternative);
  const listed = new Set(list.items().map((item) => references.resolve(item).pointer));
  const descendants = inheritedDiscriminator(target, references) ? descendantsOf(target, references) : [];
  const inherited = descendants
    .filter(({ pointer }) => !listed.has(pointer))
    .flatMap(({ pointer }) => valuesFor(pointer, discriminator));
  return {
    properties: { [property]: { enum: [...new Set([...values, ...inherited])] } },
    ...(defaultMapping && { required: [property] }),
  };
}
