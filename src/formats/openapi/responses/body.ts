import { isJson, RECORD_SEPARATOR } from '../../../lib/json/parse.ts';
import { isObject, type Json, type JsonObject, stringifyJson, textOrJson } from '../../../lib/json/value.ts';
import { encodeText, namesUtf8 } from '../../../lib/text/charset.ts';
import { charsetOf, mediaTypeOf } from '../../../request/media-type.ts';
import type { EventDefinition, ResponseDefinition } from '../../../responses/definition.ts';
import { describeBody } from '../../../responses/describe.ts';
import type { Field } from '../../common/field.ts';
import type { ExampleContent } from '../examples.ts';
import { kindOf } from '../media-types.ts';
import type { References } from '../references.ts';
import { hasKeyword } from '../schemas/inheritance.ts';
import { XmlHints } from '../schemas/xml-hints.ts';
import { formFieldsOf, multipartOf } from './forms.ts';
import { xmlOf } from './xml.ts';

// Serializes an example or a sample as a response body of its media type.

/** One entry of a response's `content`. */
export interface Media {
  mediaType: string;
  schema: Field | undefined;
  /** The schema of each item of a stream. */
  itemSchema?: Field | undefined;
  encoding?: Field | undefined;
}

interface Body {
  contentType: string;
  fields: ResponseDefinition;
}

const EVENT_FIELD = /^(?:event|id|data|retry)$/;
const TYPE_FOR_RANGE: Record<string, string> = { image: 'image/png', audio: 'audio/mpeg', video: 'video/mp4' };

const itemsOf = (data: Json): Json[] => (Array.isArray(data) ? data : [data]);

/** Picks a concrete type for a range such as `image/*`, which a response cannot have as its Content-Type. */
function concreteType(mediaType: string, isText: boolean): string {
  if (!mediaType.includes('*')) return mediaType;
  const [type = ''] = mediaTypeOf(mediaType).split('/');
  if (kindOf(mediaType) === 'xml') return 'application/xml';
  if (kindOf(mediaType) === 'json' || (!isText && type !== 'text')) return 'application/json';
  if (type === 'application') return 'application/octet-stream';
  return Object.hasOwn(TYPE_FOR_RANGE, type) ? (TYPE_FOR_RANGE[type] as string) : 'text/plain';
}

/** Treats a value as a whole server-sent event if it has only an event's fields, and otherwise as an event's data. */
function eventOf(value: Json, isWholeEvent: boolean): EventDefinition {
  const keys = isObject(value) ? Object.keys(value) : [];
  const hasFields = keys.every((key) => EVENT_FIELD.test(key)) && keys.some((key) => isWholeEvent || key === 'data');
  if (!hasFields) return { data: value };
  const { event, id, data, retry } = value as JsonObject;
  const line = (text: Json): string => textOrJson(text).replace(/[\r\n]+/g, ' ');
  return {
    ...(event !== undefined && event !== null && { event: line(event) }),
    ...(id !== undefined && id !== null && { id: line(id) }),
    ...(typeof retry === 'number' && Number.isInteger(retry) && retry >= 0 && { retry }),
    // A client drops an event that has no data.
    data: data === undefined || data === null ? '' : data,
  };
}

function eventStream(data: Json, { itemSchema }: Media): ResponseDefinition {
  const isFramed = typeof data === 'string' && /^(?:data|event|id|retry)?:/m.test(data);
  if (!isFramed) return { events: itemsOf(data).map((item) => eventOf(item, itemSchema !== undefined)) };
  // A client drops the last event unless a blank line ends it.
  return { content: /(?:\r?\n){2}$/.test(data) ? data : `${data.replace(/\r?\n$/, '')}\n\n` };
}

function jsonLinesOf(data: Json, mediaType: string): string {
  const start = mediaTypeOf(mediaType).endsWith('-seq') ? RECORD_SEPARATOR : '';
  const written =
    typeof data === 'string' ? data.split(data.startsWith(RECORD_SEPARATOR) ? RECORD_SEPARATOR : '\n') : [];
  const texts = written.map((line) => line.trim()).filter(Boolean);
  const isJsonLines = texts.length > 0 && texts.every((text) => isJson(text));
  const lines = isJsonLines
    ? texts
    : itemsOf(typeof data === 'string' && isJson(data) ? JSON.parse(data) : data).map(stringifyJson);
  return lines.map((line) => `${start}${line}\n`).join('');
}

/** Writes CSV as in RFC 4180. Objects get a header row, and a nested object or list is written as JSON. */
function csvOf(data: Json, mediaType: string): string {
  const separator = mediaTypeOf(mediaType).endsWith('csv') ? ',' : '\t';
  const records = itemsOf(data);
  const columns = [...new Set(records.filter(isObject).flatMap((record) => Object.keys(record)))];
  const rows = records.map((item) => (isObject(item) ? columns.map((name) => item[name] ?? null) : itemsOf(item)));
  const cell = (value: Json): string => {
    const text = value === null ? '' : textOrJson(value);
    return /["\r\n]/.test(text) || text.includes(separator) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const hasHeader = columns.length > 0 && !/;\s*header="?absent/i.test(mediaType);
  return [...(hasHeader ? [columns] : []), ...rows].map((row) => `${row.map(cell).join(separator)}\r\n`).join('');
}

/** Returns true if an example is JSON that was written as a string, which authors often do. */
export function isJsonText(data: Json, schema: Field | undefined, references: References): data is string {
  if (typeof data !== 'string' || !/^\s*[[{]/.test(data) || !isJson(data)) return false;
  const resolved = schema && references.resolve(schema);
  return !isObject(resolved?.value) || resolved.value.type !== 'string';
}

function fieldsFor(data: Json, type: string, media: Media, references: References): ResponseDefinition {
  const { schema, encoding } = media;
  const kind = kindOf(type);
  if (kind === 'json') return isJsonText(data, schema, references) ? { content: data } : { json: data };
  if (kind === 'events') return eventStream(data, media);
  if (kind === 'lines') return { content: jsonLinesOf(data, type) };
  const isText = typeof data === 'string';
  if (kind === 'xml') {
    const isMarkup = isText && (data.includes('<') || !schema || hasKeyword(schema, ['format'], references));
    return { content: isMarkup ? data : xmlOf(data, new XmlHints(schema ? [schema] : [], references)) };
  }
  if (kind === 'csv' && !isText) return { content: csvOf(data, type) };
  if (kind === 'form' && isObject(data)) return { content: String(new URLSearchParams(formFieldsOf(data, encoding))) };
  return { content: textOrJson(data) };
}

export function bodyOf(content: ExampleContent, media: Media, references: References): Body {
  if ('bytes' in content) {
    const contentType = concreteType(media.mediaType, !isJson(content.bytes.toString()));
    return { contentType, fields: describeBody(content.bytes, contentType) };
  }
  const { data } = content;
  if (kindOf(media.mediaType) === 'multipart' && (isObject(data) || Array.isArray(data)))
    return multipartOf(data, media.mediaType.replace('*', 'mixed'), media.encoding);
  const contentType = concreteType(media.mediaType, typeof data === 'string');
  const fields = fieldsFor(data, contentType, media, references);
  const charset = charsetOf(contentType);
  if (charset === undefined || namesUtf8(charset) || fields.events) return { contentType, fields };
  const text = fields.content ?? stringifyJson(fields.json);
  return { contentType, fields: describeBody(encodeText(text, charset), contentType) };
}
