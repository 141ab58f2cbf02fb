import { isObject, type Json, type JsonObject, textOrJson } from '../../../lib/json/value.ts';
import { boundaryOf } from '../../../request/parts.ts';
import type { Field } from '../../common/field.ts';
import { SEPARATORS, styleOf } from '../styles.ts';

// Serializes a value as a form or a multipart body, following its Encoding Objects.

const BOUNDARY = 'mockport-boundary';

type Pair = [name: string, text: string];

function deepFields(name: string, value: Json): Pair[] {
  if (!isObject(value) && !Array.isArray(value)) return [[name, textOrJson(value ?? '')]];
  return Object.entries(value).flatMap(([key, inner]) => deepFields(`${name}[${key}]`, inner));
}

/** Returns the fields of a form. Without an explicit style, a list repeats its name and an object becomes JSON. */
export function formFieldsOf(data: JsonObject, encodings: Field | undefined): Pair[] {
  return Object.entries(data).flatMap(([name, value]): Pair[] => {
    if (value === null) return [];
    const { style, explodes, isExplicit } = styleOf(encodings?.get(name), 'form');
    if (style === 'deepObject') return deepFields(name, value);
    if (!isExplicit || !(isObject(value) || Array.isArray(value)))
      return [value].flat().map((item) => [name, textOrJson(item)]);
    if (explodes) return Object.entries(value).map(([key, item]) => [isObject(value) ? key : name, textOrJson(item)]);
    const parts = isObject(value) ? Object.entries(value).flat() : value;
    return [[name, parts.map(textOrJson).join(SEPARATORS.get(style) ?? ',')]];
  });
}

/** Writes an object's members as named parts, or a list's items as parts without names. */
export function multipartOf(
  data: JsonObject | Json[],
  mediaType: string,
  encodings: Field | undefined,
): { contentType: string; fields: { content: string } } {
  const stated = boundaryOf(mediaType);
  const boundary = stated ?? BOUNDARY;
  const parts = Object.entries(data).flatMap(([name, value]) =>
    (isObject(data) ? [value ?? []].flat() : [value]).map((item) => {
      const [given] = encodings?.get(name)?.get('contentType')?.text().split(',') ?? [];
      const defaultType = isObject(item) || Array.isArray(item) ? 'application/json' : 'text/plain';
      const disposition = isObject(data)
        ? `Content-Disposition: form-data; name="${name.replace(/["\r\n]/g, encodeURI)}"\r\n`
        : '';
      const type = given && !given.includes('*') ? given : defaultType;
      return `--${boundary}\r\n${disposition}Content-Type: ${type}\r\n\r\n${textOrJson(item)}\r\n`;
    }),
  );
  return {
    contentType: stated ? mediaType : `${mediaType}; boundary=${boundary}`,
    fields: { content: `${parts.join('')}--${boundary}--\r\n` },
  };
}
