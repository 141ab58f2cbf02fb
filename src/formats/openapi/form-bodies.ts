import { isObject, type Json, type JsonObject, textOrJson } from '../../lib/json/value.ts';
import { boundaryOf } from '../../request/parts.ts';
import type { Field } from '../field.ts';
import { SEPARATORS, styleOf } from './styles.ts';

// Serializes a value as a form or a multipart body, following its Encoding Objects.

const BOUNDARY = 'mockport-boundary';

type Pair = [name: string, text: string];

function deepFields(name: string, value: Json): Pair[] {
  if (!isObject(value) && !Array.isArray(value)) return [[name, textOrJson(value ?? '')]];
  return Object.entries(value).flatMap(([key, inner]) => deepFields(`${name}[${key}]`, inner));
}

/** Returns the fields of a form. Without an explicit style, a list repeats its name and an object becomes JSON. */
export function fieldsOf(data: JsonObject, encodings: Field | undefined): Pair[] {
  return Object.entries(data).flatMap(([name, value]): Pair[] => {
    if (value === null) return [];
    const { style, explodes, isStated } = styleOf(encodings?.get(name), 'form');
    if (style === 'deepObject') return deepFields(name, value);
    if (!isStated || !(isObject(value) || Array.isArray(value)))
      return [value].flat().map((one) => [name, textOrJson(one)]);
    if (explodes) return Object.entries(value).map(([key, one]) => [isObject(value) ? key : name, textOrJson(one)]);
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
    (isObject(data) ? [value ?? []].flat() : [value]).map((one) => {
      const [given] = encodings?.get(name)?.get('contentType')?.text().split(',') ?? [];
      const usual = isObject(one) || Array.isArray(one) ? 'application/json' : 'text/plain';
      const disposition = isObject(data)
        ? `Content-Disposition: form-data; name="${name.replace(/["\r\n]/g, encodeURI)}"\r\n`
        : '';
      const type = given && !given.includes('*') ? given : usual;
      return `--${boundary}\r\n${disposition}Content-Type: ${type}\r\n\r\n${textOrJson(one)}\r\n`;
    }),
  );
  return {
    contentType: stated ? mediaType : `${mediaType}; boundary=${boundary}`,
    fields: { content: `${parts.join('')}--${boundary}--\r\n` },
  };
}
