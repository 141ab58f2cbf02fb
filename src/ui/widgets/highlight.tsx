import type { ComponentChild } from 'preact';

/** A string, with the colon that makes it a key; a number; a word. It need not be valid, since it is also typed. */
const TOKEN = /("(?:[^"\\\n]|\\.)*"(?:\s*:)?|-?\b\d[\d.eE+-]*|\b(?:true|false|null)\b)/;

/** Longer text is shown plain, since each token is an element. */
export const MAX_HIGHLIGHTED = 40_000;

const kindOf = (token: string): string => (!token.startsWith('"') ? 'literal' : token.endsWith(':') ? 'key' : 'string');

export function highlight(json: string): ComponentChild[] {
  if (json.length > MAX_HIGHLIGHTED) return [json];
  return json
    .split(TOKEN)
    .map((piece, index) => (index % 2 ? <span class={`json-${kindOf(piece)}`}>{piece}</span> : piece));
}
