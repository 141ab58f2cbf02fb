import { decodeText, fromWire, namesUtf8 } from '../lib/text/charset.ts';
import { percentDecode } from '../lib/text/percent.ts';

/** Maps each name in a query, a form, the headers or the cookies to all its values, in order. */
export type Fields = Map<string, string[]>;

export function addField(fields: Fields, name: string, value: string): void {
  const values = fields.get(name);
  if (values) values.push(value);
  else fields.set(name, [value]);
}

/** Groups Node's flat list of header names and values by lower-case name. */
export function headerFields(rawHeaders: readonly string[]): Fields {
  const headers: Fields = new Map();
  for (let index = 0; index < rawHeaders.length; index += 2) {
    addField(headers, (rawHeaders[index] as string).toLowerCase(), fromWire(rawHeaders[index + 1] as string));
  }
  return headers;
}

/** An empty prototype lets a key be `constructor`. Records made from it stay fast, unlike `Object.create(null)`. */
const EMPTY_PROTOTYPE: object = Object.freeze(Object.create(null));

export function emptyRecord(): Record<string, string | string[]> {
  return Object.create(EMPTY_PROTOTYPE);
}

/** Adds a value to a record. A name that is added more than once gets a list. */
export function addParam(params: Record<string, string | string[]>, name: string, value: string): void {
  const earlier = params[name];
  params[name] = earlier === undefined ? value : [earlier, value].flat();
}

/** Converts fields to an object. A name that was given more than once gets a list. */
export function recordOf(fields: Fields): Record<string, string | string[]> {
  const record = emptyRecord();
  for (const [name, values] of fields) record[name] = values.length > 1 ? values : (values[0] as string);
  return record;
}

function splitPair(pair: string): [name: string, value: string] {
  const equals = pair.indexOf('=');
  return equals === -1 ? [pair, ''] : [pair.slice(0, equals), pair.slice(equals + 1)];
}

/** Parses a query or a form. A `+` is a space, and percent escapes are bytes in `charset`. */
export function parseUrlEncoded(text: string, charset = 'utf-8'): Fields {
  const decode = namesUtf8(charset) ? percentDecode : (part: string): string => decodeBytes(part, charset);
  const fields: Fields = new Map();
  // This loop is faster than `split` on a short, newly allocated string.
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf('&', start);
    const pair = end === -1 ? text.slice(start) : text.slice(start, end);
    start += pair.length + 1;
    if (pair === '') continue;
    const [name, value] = splitPair(pair.includes('+') ? pair.replaceAll('+', ' ') : pair);
    addField(fields, decode(name), decode(value));
  }
  return fields;
}

/** Decodes whole runs of ASCII, because in Shift JIS a character's second byte may be an unescaped letter. */
function decodeBytes(text: string, charset: string): string {
  return text.replace(/[ -~]+/g, (run) => {
    const bytes = run.replace(/%([0-9a-f]{2})/gi, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    return decodeText(Buffer.from(bytes, 'latin1'), charset);
  });
}

/** Splits Cookie headers into fields. `valuesOf` chooses the values to keep for each `name=value` pair. */
export function cookieFields(
  headers: readonly string[],
  valuesOf: (unquoted: string, sent: string, pair: string) => Iterable<string>,
): Fields {
  const cookies: Fields = new Map();
  for (const pair of headers.flatMap((header) => header.split(';'))) {
    const [name = '', sent = ''] = splitPair(pair).map((part) => part.trim());
    if (name === '') continue;
    const unquoted = /^".*"$/s.test(sent) ? sent.slice(1, -1) : sent;
    for (const value of valuesOf(unquoted, sent, pair)) addField(cookies, name, value);
  }
  return cookies;
}

/** No standard says how cookies are encoded, so each cookie gets its value as sent, unquoted and percent-decoded. */
export const parseCookies = (headers: readonly string[]): Fields =>
  cookieFields(headers, (unquoted, sent) => new Set([sent, unquoted, percentDecode(unquoted)]));

/** Matches the member of a `baggage` header that names a scope, and captures its value. */
export const SCOPE_MEMBER = /^\s*mock-scope\s*=([^;]*)/;
