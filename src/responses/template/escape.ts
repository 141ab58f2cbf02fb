import { mediaTypeOf } from '../../request/media-type.ts';

export type Escape = (text: string) => string;

export const asIs: Escape = (text) => text;

/** For between the quotes of a JSON string. */
export const forJson: Escape = (text) => JSON.stringify(text).slice(1, -1);

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entity = (character: string): string => ENTITIES[character] ?? `&#x${character.charCodeAt(0).toString(16)};`;

/** Safe in an attribute without quotes too, as Handlebars' own is. */
const forHtml: Escape = (text) => text.replace(/[&<>"'`=]/g, entity);

/** XML has no way at all to write most control characters, and its parsers turn a bare CR into LF. */
const forXml: Escape = (text) => text.replace(/[^\t\n\r -\ufffd]/g, '\ufffd').replace(/[&<>"'\r]/g, entity);

const forScript: Escape = (text) =>
  forJson(text).replace(/['`$<]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);

export const forUrl: Escape = (text) => encodeURIComponent(text.toWellFormed());

/** For one rendering. Its first value may be the URL itself, and any may be a host and port. */
export function forWholeUrl(): Escape {
  let isFirst = true;
  return (text) => {
    const givesHost = (isFirst && /^https?:\/\/.+$/i.test(text)) || /^[\w.-]+:\d+$/.test(text);
    isFirst &&= text === '';
    return givesHost ? text : forUrl(text);
  };
}

/** A value's lines all stay in the data of one event. */
export const forEvents: Escape = (text) => text.replace(/\r\n?|\n/g, '\ndata: ');

const BY_TYPE: [RegExp, Escape][] = [
  [/json/, forJson],
  [/^text\/html$/, forHtml],
  [/[/+]xml$/, forXml],
  [/(?:java|ecma)script$/, forScript],
  [/^application\/x-www-form-urlencoded$/, forUrl],
  [/^text\/event-stream$/, forEvents],
];

/** What keeps a value text in a body of this Content-Type. */
export function escapeFor(contentType: string, hasJsonEvents = false): Escape {
  const type = mediaTypeOf(contentType);
  const found = BY_TYPE.find(([pattern]) => pattern.test(type))?.[1] ?? asIs;
  return found === forEvents && hasJsonEvents ? forJson : found;
}
