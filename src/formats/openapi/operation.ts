import type { Field } from '../common/field.ts';
import type { ImportContext, Warn } from '../translation.ts';
import type { References } from './references.ts';
import type { SampleContext } from './samples/sample.ts';
import type { SchemaConverter } from './schemas/converter.ts';

/** The state that all operations of one description share. */
export interface Api extends Pick<ImportContext, 'attachment'> {
  root: Field;
  /** True for OpenAPI 2.0. */
  isSwagger: boolean;
  references: References;
  bodySchemas: SchemaConverter;
  textSchemas: SchemaConverter;
  xmlSchemas: SchemaConverter;
  sampling: SampleContext;
}

export interface Operation extends Api {
  field: Field;
  /** The Path Item Object that holds the operation. */
  item: Field;
  /** Maps the description's names for the path parameters to the names of the route's captures. */
  captures: ReadonlyMap<string, string>;
  warn: Warn;
}

/** Returns the parameters of the path and then those of the operation, with references followed. */
export const parametersOf = ({ item, field, references }: Operation): Field[] =>
  [item, field]
    .flatMap((holder) => holder.get('parameters')?.items() ?? [])
    .map((parameter) => references.resolve(parameter));

/** Returns the parameters in one location, such as `query`. The operation's override the path's of the same name. */
export function parametersIn(operation: Operation, location: string): Field[] {
  const all = parametersOf(operation).filter((parameter) => parameter.require('in').text() === location);
  return [...new Map(all.map((parameter) => [parameter.require('name').text(), parameter])).values()];
}

/** Returns the media types of an OpenAPI 2.0 operation, or else those of the whole description. */
export function mediaTypesOf({ field, root }: Operation, key: 'consumes' | 'produces'): string[] {
  return (field.get(key) ?? root.get(key))?.oneOrMore().map((type) => type.text()) ?? [];
}

/** Returns the entries in the `content` of a request body, a response, a parameter or a header. */
export function contentOf(holder: Field, { references }: Api): [mediaType: string, media: Field][] {
  const all = holder.get('content')?.members() ?? [];
  // A misplaced key such as `examples` is dropped, since it would otherwise match any media type.
  const typed = all.filter(([type]) => type.includes('/'));
  return (typed.length > 0 ? typed : all).map(([type, media]) => [type, references.resolve(media)]);
}
