import { isObject } from '../../../lib/json/value.ts';
import type { Field } from '../../common/field.ts';
import { type References, referenceIn } from '../references.ts';

// Looks up what a schema inherits through `allOf` and `$ref`, before the schema is converted.

const MAX_PARTS = 200;

/** Returns a schema and all that it includes through `$ref` and the keywords in `lists`, the nearest first. */
export function partsOf(schema: Field, references: References, lists = ['allOf']): Field[] {
  const parts = new Map([[schema.pointer, schema]]);
  for (const part of parts.values()) {
    if (!isObject(part.value) || parts.size > MAX_PARTS) continue;
    const reference = referenceIn(part);
    const listed = lists.flatMap((key) => part.get(key)?.items() ?? []);
    for (const next of [...(reference ? [references.target(reference)] : []), ...listed]) parts.set(next.pointer, next);
  }
  return [...parts.values()].filter(({ value }) => isObject(value));
}

/** Returns true if a schema or one of its parts has one of these keywords with a value other than false. */
export function hasKeyword(schema: Field, keywords: string[], references: References): boolean {
  return partsOf(schema, references).some((part) =>
    keywords.some((keyword) => (part.get(keyword)?.value ?? false) !== false),
  );
}

/** Returns the schemas that these parts give for one property. */
export const propertyIn = (parts: Field[], name: string, references: References): Field[] =>
  parts.flatMap((part) => references.get(part, 'properties')?.get(name) ?? []);

/** Applies `hasKeyword` to one property of a schema. */
export function propertyHasKeyword(schema: Field, name: string, keywords: string[], references: References): boolean {
  return propertyIn(partsOf(schema, references), name, references).some((property) =>
    hasKeyword(property, keywords, references),
  );
}

/** Returns a schema's name among the components, or `undefined` if it is not a component. */
export const componentName = ({ pointer }: Field): string | undefined =>
  /(?:schemas|definitions)\/([^/]+)$/.exec(pointer)?.[1];

/** Returns true if a schema is a component or is at the top of another file, and not inside another schema. */
export const hasName = (schema: Field): boolean =>
  componentName(schema) !== undefined || /^[^/][^#]*#(?:\/[^/]+)?$/.test(schema.pointer);
