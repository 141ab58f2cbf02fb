import { isObject } from '../../lib/json/value.ts';
import type { Field } from '../field.ts';
import { type References, referenceIn } from './references.ts';

// What a schema has through `allOf` and `$ref`.

const MAX_PARTS = 200;

/** The schema, and all that it is made of, the nearest first. `lists` names the keywords that hold parts. */
export function partsOf(schema: Field, references: References, lists = ['allOf']): Field[] {
  const parts = new Map([[schema.pointer, schema]]);
  for (const part of parts.values()) {
    if (!isObject(part.value) || parts.size > MAX_PARTS) continue;
    const reference = referenceIn(part);
    const listed = lists.flatMap((key) => part.get(key)?.items() ?? []);
    for (const one of [...(reference ? [references.target(reference)] : []), ...listed]) parts.set(one.pointer, one);
  }
  return [...parts.values()].filter(({ value }) => isObject(value));
}

/** Whether it, or a part of it, has one of these keywords, and not as false. */
export function hasKeyword(schema: Field, keywords: string[], references: References): boolean {
  return partsOf(schema, references).some((part) =>
    keywords.some((keyword) => (part.get(keyword)?.value ?? false) !== false),
  );
}

/** What these parts of a schema say about one of its properties. */
export const propertyIn = (parts: Field[], name: string, references: References): Field[] =>
  parts.flatMap((part) => references.get(part, 'properties')?.get(name) ?? []);

/** The same as `hasKeyword`, for one of its properties. */
export function propertyHasKeyword(schema: Field, name: string, keywords: string[], references: References): boolean {
  return propertyIn(partsOf(schema, references), name, references).some((one) => hasKeyword(one, keywords, references));
}

/** The name under which a schema stands among the components. */
export const componentName = ({ pointer }: Field): string | undefined =>
  /(?:schemas|definitions)\/([^/]+)$/.exec(pointer)?.[1];

/** Whether it is a component, or stands at the top of another file, rather than inside another schema. */
export const hasName = (schema: Field): boolean =>
  componentName(schema) !== undefined || /^[^/][^#]*#(?:\/[^/]+)?$/.test(schema.pointer);
