import { type Json, type JsonObject, MAX_DEPTH, objectOf, setMember, TooDeepError } from './value.ts';

// `JSON.parse` is several times as fast as any parser in JavaScript, but it rounds numbers and moves integer keys to
// the front. This file turns both into strings with a marker before `JSON.parse` runs, and restores them afterwards.

const MARKER = '\u0001';
const ESCAPED_MARKER = '\\u0001';

/** Matches text that `JSON.parse` preserves. Repeats are bounded, since the regex engine keeps state for each one. */
const LOSSLESS = /(?:[^"\d/-]+|"(?!\d+"\s*:)[^"\\]*(?:\\.[^"\\]*){0,1000}"|(?:0|-?[1-9]\d{0,14})(?![\d.eE])){1,1000}/y;
/** Matches an integer key, a number value, or the start of a string with more escapes than `LOSSLESS` allows. */
const TOKEN = /"(\d+)"(?=\s*:)|(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\d.eE]|\s*:)|"/y;

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** Returns `undefined` if the text has a comment or is not JSON. */
function withMarkers(text: string): string | undefined {
  const pieces: string[] = [];
  let copied = 0;
  for (let at = 0; at < text.length; ) {
    LOSSLESS.lastIndex = at;
    if (LOSSLESS.test(text)) {
      at = LOSSLESS.lastIndex;
      continue;
    }
    TOKEN.lastIndex = at;
    const [token, key, number] = TOKEN.exec(text) ?? [];
    if (token === undefined) return undefined;
    if (token === '"') {
      at = endOfString(text, at);
      continue;
    }
    pieces.push(text.slice(copied, at), `"${ESCAPED_MARKER}${key ?? number}"`);
    at += token.length;
    copied = at;
  }
  return pieces.join('') + text.slice(copied);
}

function withoutMarkers(value: Json, readNumber: (digits: string) => Json, depth: number): Json {
  if (typeof value === 'string') return value.charCodeAt(0) === 1 ? readNumber(value.slice(1)) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (depth === MAX_DEPTH) throw new TooDeepError();
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      value[index] = withoutMarkers(value[index] as Json, readNumber, depth + 1);
    return value;
  }
  const object = value as JsonObject;
  let hasMarkedKey = false;
  for (const key in object) {
    const item = object[key] as Json;
    const changed = withoutMarkers(item, readNumber, depth + 1);
    if (changed !== item) setMember(object, key, changed);
    hasMarkedKey ||= key.charCodeAt(0) === 1;
  }
  return hasMarkedKey
    ? objectOf(new Map(Object.entries(object).map(([key, item]) => [key.replace(MARKER, ''), item])))
    : object;
}

/** Keeps the order of keys, and passes numbers to `readNumber`. Returns `undefined` if the slower parser is needed. */
export function parseMarked(text: string, readNumber: (digits: string) => Json): Json | undefined {
  // The text must not contain the marker itself, nor an escaped digit, which would hide an integer key like "\u0031".
  const source = /\\u00(?:01|3\d)/.test(text) ? undefined : withMarkers(text);
  if (source === undefined) return undefined;
  let value: Json;
  try {
    value = JSON.parse(source);
  } catch {
    return undefined;
  }
  return withoutMarkers(value, readNumber, 0);
}
