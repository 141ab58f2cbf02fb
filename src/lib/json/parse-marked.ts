import { type Json, type JsonObject, MAX_DEPTH, objectOf, setMember, TooDeep } from './value.ts';

// `JSON.parse` is several times as fast as any parser in JavaScript, but it rounds numbers and moves keys that are whole
// numbers to the front. So those are turned into marked strings before it runs, and turned back after.

const MARK = '\u0001';
const ESCAPED_MARK = '\\u0001';

/** A run of what `JSON.parse` reads faithfully. It is bounded, since the regex engine keeps a state for each repeat. */
const FAITHFUL = /(?:[^"\d/-]+|"(?!\d+"\s*:)[^"\\]*(?:\\.[^"\\]*){0,1000}"|(?:0|-?[1-9]\d{0,14})(?![\d.eE])){1,1000}/y;
/** A key that is a whole number, a number that is no key, or a string with more escapes than `FAITHFUL` takes. */
const TOKEN = /"(\d+)"(?=\s*:)|(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\d.eE]|\s*:)|"/y;

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** `undefined` if the text has a comment, or is no JSON. */
function marked(text: string): string | undefined {
  const pieces: string[] = [];
  let copied = 0;
  for (let at = 0; at < text.length; ) {
    FAITHFUL.lastIndex = at;
    if (FAITHFUL.test(text)) {
      at = FAITHFUL.lastIndex;
      continue;
    }
    TOKEN.lastIndex = at;
    const [token, key, number] = TOKEN.exec(text) ?? [];
    if (token === undefined) return undefined;
    if (token === '"') {
      at = endOfString(text, at);
      continue;
    }
    pieces.push(text.slice(copied, at), `"${ESCAPED_MARK}${key ?? number}"`);
    at += token.length;
    copied = at;
  }
  return pieces.join('') + text.slice(copied);
}

function restored(value: Json, readNumber: (digits: string) => Json, depth: number): Json {
  if (typeof value === 'string') return value.charCodeAt(0) === 1 ? readNumber(value.slice(1)) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (depth === MAX_DEPTH) throw new TooDeep();
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      value[index] = restored(value[index] as Json, readNumber, depth + 1);
    return value;
  }
  const object = value as JsonObject;
  let hasMarkedKey = false;
  for (const key in object) {
    const item = object[key] as Json;
    const changed = restored(item, readNumber, depth + 1);
    if (changed !== item) setMember(object, key, changed);
    hasMarkedKey ||= key.charCodeAt(0) === 1;
  }
  return hasMarkedKey
    ? objectOf(new Map(Object.entries(object).map(([key, item]) => [key.replace(MARK, ''), item])))
    : object;
}

/** Keys keep their order, and numbers go through `readNumber`. `undefined` for a text that needs the slower parser. */
export function parseMarked(text: string, readNumber: (digits: string) => Json): Json | undefined {
  // The mark must not occur by itself, and a key such as "\u0031" is a whole number that would not be seen as one.
  const source = /\\u00(?:01|3\d)/.test(text) ? undefined : marked(text);
  if (source === undefined) return undefined;
  let value: Json;
  try {
    value = JSON.parse(source);
  } catch {
    return undefined;
  }
  return restored(value, readNumber, 0);
}
