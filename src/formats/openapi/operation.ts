import type { Field } from '../field.ts';
import type { Warn } from '../translation.ts';
import type { References } from './references.ts';
import type { Schemas } from './schemas.ts';

/** What all operations of one document share. */
export interface Api {
  root: Field;
  /** OpenAPI 2.0. */
  isSwagger: boolean;
  references: References;
  bodySchemas: Schemas;
  fieldSchemas: Schemas;
  responseSchemas: Schemas;
}

export interface Operation extends Api {
  field: Field;
  /** Its path's and its own, with references followed. */
  parameters: Field[];
  /** The names of its path's captures, by those that the document gives. */
  captures: ReadonlyMap<string, string>;
  warn: Warn;
}

export const parametersIn = ({ parameters }: Operation, place: string): Field[] =>
  parameters.filter((one) => one.need('in').text() === place);

/** In 2.0, an operation's media types or else the document's. */
export function mediaTypesOf({ field, root }: Operation, key: 'consumes' | 'produces'): string[] {
  return (field.get(key) ?? root.get(key))?.oneOrMore().map((type) => type.text()) ?? [];
}

export const isJsonType = (mediaType: string): boolean => /^[^;]*json\s*(?:;|$)/i.test(mediaType);
