import { mediaTypeOf } from '../../request/media-type.ts';

export type Escape = (text: string) => string;

export const asIs: Escape = (text) => text;

/** Escapes text for use between the quotes of a JSON string. */
export const forJson: Escape = (text) => JSON.stringify(text).slice(1, -1);

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entity = (character: string): string => ENTITIES[character] ?? `&#x${character.charCodeAt(0).toString(16)};`;

/** Like Handlebars' own escaping, this is also safe in an unquoted attribute. */
const forHtml: Escape = (text) => text.replace(/[&<>"'`=]/g, entity);

/** XML cannot represent most control characters at all, and its parsers turn a bare CR into LF. */
const forXml: Escape = (text) => text.replace(/[^\t\n\r -\ufffd]/g, '\ufffd').replace(/[&<>"'\r]/g, entity);

const forScript: Escape = (text) =>
  forJson(text).replace(/['`$<]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);

export const forUrl: Escape = (text) => encodeURIComponent(text.toWellFormed());

/** Returns an escape for one rendering of a URL. The first value may be a whole URL, and any may be `host:port`. */
export function forWholeUrl(): Escape {
  let isFirst = true;
  return (text) => {
    const givesHost = (isFirst && /^https?:\/\/.+$/i.test(text)) || /^[\w.-]+:\d+$/.test(text);
    isFirst &&= text === '';
    return givesHost ? text : forUrl(text);
  };
}

/** Keeps every line of a value inside the data of one server-sent event. */
export const forEvents: Escape = (text) => text.replace(/\r\n?|\n/g, '\ndata: ');

const BY_TYPE: [RegExp, Escape][] = [
  [/json/, forJson],
  [/^text\/html$/, forHtml],
  [/[/+]xml$/, forXml],
  [/(?:java|ecma)script$/, forScript],
  [/^application\/x-www-form-urlencoded$/, forUrl],
  [/^text\/event-stream$/, forEvents],
];

/** Returns the escape that keeps a value from being read as syntax in a body of this Content-Type. */
export function escapeFor(contentType: string, hasJsonEvents = false): Escape {
  const type = mediaTypeOf(contentType);
  const found = BY_TYPE.find(([pattern]) => pattern.test(type))?.[1] ?? asIs;
  return found === forEvents && hasJsonEvents ? forJson : found;
}
