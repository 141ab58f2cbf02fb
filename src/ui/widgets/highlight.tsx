import type { ComponentChild } from 'preact';

/** Matches a string (with its colon, if it is a key), a number or a literal. Half-typed JSON must work too. */
const TOKEN = /("(?:[^"\\\n]|\\.)*"(?:\s*:)?|-?\b\d[\d.eE+-]*|\b(?:true|false|null)\b)/;

/** Longer text is not highlighted, since each token becomes an element. */
export const MAX_HIGHLIGHTED = 40_000;

const kindOf = (token: string): string => (!token.startsWith('"') ? 'literal' : token.endsWith(':') ? 'key' : 'string');

export function highlight(json: string): ComponentChild[] {
  if (json.length > MAX_HIGHLIGHTED) return [json];
  return json
    .split(TOKEN)
    .map((piece, index) => (index % 2 ? <span class={`json-${kindOf(piece)}`}>{piece}</span> : piece));
}
