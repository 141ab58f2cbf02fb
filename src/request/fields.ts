import { decodeText, fromWire, namesUtf8 } from '../lib/text/charset.ts';
import { percentDecode } from '../lib/text/percent.ts';

/** Names with all their values, in order. */
export type Fields = Map<string, string[]>;

export function addField(fields: Fields, name: string, value: string): void {
  const values = fields.get(name);
  if (values) values.push(value);
  else fields.set(name, [value]);
}

/** By their names in lower case, given names and values in turn. */
export function headerFields(rawHeaders: readonly string[]): Fields {
  const headers: Fields = new Map();
  for (let index = 0; index < rawHeaders.length; index += 2) {
    addField(headers, (rawHeaders[index] as string).toLowerCase(), fromWire(rawHeaders[index + 1] as string));
  }
  return headers;
}

/** Inherits nothing, so that a name may be `constructor`. Unlike `Object.create(null)`, it stays fast. */
const NOTHING: object = Object.freeze(Object.create(null));

export function emptyRecord(): Record<string, string | string[]> {
  return Object.create(NOTHING);
}

/** An object, in which a name that was given more than once has a list. */
export function recordOf(fields: Fields): Record<string, string | string[]> {
  const record = emptyRecord();
  for (const [name, values] of fields) record[name] = values.length > 1 ? values : (values[0] as string);
  return record;
}

function splitPair(pair: string): [name: string, value: string] {
  const equals = pair.indexOf('=');
  return equals === -1 ? [pair, ''] : [pair.slice(0, equals), pair.slice(equals + 1)];
}

/** Reads a query or a form, in which `+` is a space. Its escapes are bytes in `charset`. */
export function parseUrlEncoded(text: string, charset = 'utf-8'): Fields {
  const decode = namesUtf8(charset) ? percentDecode : (part: string): string => decodeBytes(part, charset);
  const fields: Fields = new Map();
  // Quicker than `split` on a short, fresh string.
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

/** Takes whole runs of ASCII, since in Shift JIS a character's second byte may be a letter that is not escaped. */
function decodeBytes(text: string, charset: string): string {
  return text.replace(/[ -~]+/g, (run) => {
    const bytes = run.replace(/%([0-9a-f]{2})/gi, (_escape, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    return decodeText(Buffer.from(bytes, 'latin1'), charset);
  });
}

/** No standard says how a cookie is encoded, so it has its value as sent, and also unquoted and decoded. */
export function parseCookies(headers: readonly string[]): Fields {
  const cookies: Fields = new Map();
  for (const pair of headers.flatMap((header) => header.split(';'))) {
    const [name = '', sent = ''] = splitPair(pair).map((part) => part.trim());
    if (name === '') continue;
    const unquoted = /^".*"$/s.test(sent) ? sent.slice(1, -1) : sent;
    for (const value of new Set([sent, unquoted, percentDecode(unquoted)])) addField(cookies, name, value);
  }
  return cookies;
}

/** The member of a `baggage` header that names a scope, and its value. */
export const SCOPE_MEMBER = /^\s*mock-scope\s*=([^;]*)/;
