import { isObject } from '../../json/value.ts';
import type { Field } from '../field.ts';
import { type References, referenceIn } from './references.ts';

// What a schema has through `allOf` and `$ref`.

const MAX_PARTS = 200;

/** The schema, and all that it is made of. */
function partsOf(schema: Field, references: References): Field[] {
  const parts = new Map([[schema.pointer, schema]]);
  for (const part of parts.values()) {
    if (!isObject(part.value) || parts.size > MAX_PARTS) continue;
    const reference = referenceIn(part);
    for (const one of [...(reference ? [references.target(reference)] : []), ...(part.get('allOf')?.items() ?? [])])
      parts.set(one.pointer, one);
  }
  return [...parts.values()].filter(({ value }) => isObject(value));
}

/** Whether it, or a part of it, has one of these keywords, and not as false. */
export function hasKeyword(schema: Field, keywords: string[], references: References): boolean {
  return partsOf(schema, references).some((part) =>
    keywords.some((keyword) => (part.get(keyword)?.value ?? false) !== false),
  );
}

/** The same, for one of its properties. */
export function propertyHasKeyword(schema: Field, name: string, keywords: string[], references: References): boolean {
  return partsOf(schema, references).some((part) => {
    const property = references.get(part, 'properties')?.get(name);
    return property !== undefined && hasKeyword(property, keywords, references);
  });
}

/** The values of a discriminator that choose the alternative with this `$ref`. */
export function namesFor(reference: Field, discriminator: Field): string[] {
  const lastStep = (field: Field): string => field.text().replace(/^.*\/|\.(?:json|ya?ml)$/g, '');
  const mapped = (discriminator.get('mapping')?.members() ?? []).filter(
    ([, target]) => lastStep(target) === lastStep(reference),
  );
  return [...new Set([...mapped.map(([name]) => name), lastStep(reference)])];
}
