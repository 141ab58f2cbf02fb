import type { Field } from '../field.ts';
import type { ImportContext, Warn } from '../translation.ts';
import type { References } from './references.ts';
import type { Sampling } from './sample.ts';
import type { Schemas } from './schemas.ts';

/** What all operations of one document share. */
export interface Api extends Pick<ImportContext, 'attachment'> {
  root: Field;
  /** OpenAPI 2.0. */
  isSwagger: boolean;
  references: References;
  bodySchemas: Schemas;
  fieldSchemas: Schemas;
  xmlSchemas: Schemas;
  sampling: Sampling;
}

export interface Operation extends Api {
  field: Field;
  /** Its path's item. */
  item: Field;
  /** The names of its path's captures, by those that the document gives. */
  captures: ReadonlyMap<string, string>;
  warn: Warn;
}

/** Its path's and its own, with references followed. */
export const parametersOf = ({ item, field, references }: Operation): Field[] =>
  [item, field].flatMap((holder) => holder.get('parameters')?.items() ?? []).map((one) => references.resolve(one));

/** Those in one place, such as `query`. Its own replace its path's. */
export function parametersIn(operation: Operation, place: string): Field[] {
  const all = parametersOf(operation).filter((one) => one.need('in').text() === place);
  return [...new Map(all.map((one) => [one.need('name').text(), one])).values()];
}

/** In 2.0, an operation's media types or else the document's. */
export function mediaTypesOf({ field, root }: Operation, key: 'consumes' | 'produces'): string[] {
  return (field.get(key) ?? root.get(key))?.oneOrMore().map((type) => type.text()) ?? [];
}

/** The media types in the `content` of a request body, a response, a parameter or a header. */
export function contentOf(holder: Field, { references }: Api): [mediaType: string, media: Field][] {
  const all = holder.get('content')?.members() ?? [];
  // A misplaced key such as `examples` would otherwise stand for any media type.
  const typed = all.filter(([type]) => type.includes('/'));
  return (typed.length > 0 ? typed : all).map(([type, media]) => [type, references.resolve(media)]);
}
