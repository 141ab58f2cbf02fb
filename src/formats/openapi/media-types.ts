import { mediaTypeOf } from '../../request/media-type.ts';

export type MediaKind = 'lines' | 'json' | 'xml' | 'events' | 'form' | 'multipart' | 'csv' | 'text' | 'other';

/** The first pattern that matches decides the kind. */
const KINDS: [MediaKind, RegExp][] = [
  ['lines', /[/+-](?:nd-?json|ldjson|jsonl|json-?lines|json-seq|stream\+json)$/],
  ['json', /json$|\/x-amz-json-[\d.]+$/],
  ['xml', /[/+-]xml$/],
  ['events', /^text\/event-stream$/],
  ['form', /^application\/x-www-form-urlencoded$/],
  ['multipart', /^multipart\//],
  ['csv', /[/+-](?:csv|tsv|tab-separated-values)$/],
  ['text', /^text\//],
];

/** Classifies a media type by how its bodies are serialized. */
export function kindOf(mediaType: string): MediaKind {
  const type = mediaTypeOf(mediaType);
  return KINDS.find(([, pattern]) => pattern.test(type))?.[0] ?? 'other';
}

/** Returns true if a body of this media type has named fields. */
export const isFormType = (mediaType: string): boolean =>
  kindOf(mediaType) === 'form' || mediaTypeOf(mediaType) === 'multipart/form-data';
