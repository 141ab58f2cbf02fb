import { JSON_NUMBER } from './exact-number.ts';
import { parseJsonAsWritten } from './parse.ts';
import type { Json } from './value.ts';

const TOKENS =
  /"[^"\\]*(?:\\.[^"\\]*)*"?|'[^'\\]*(?:\\.[^'\\]*)*'?|\/\/[^\n]*|\/\*.*?(?:\*\/|$)|[[\]{}]|[^\s[\]{},:"'][^[\]{},:\n]*/gs;

function inDoubleQuotes(token: string): string {
  const inner = token.slice(1, -1).replace(/\\.|[^ !#-\uffff]/gs, (part) => {
    if (part === "\\'") return "'";
    return part.length > 1 ? part : JSON.stringify(part).slice(1, -1);
  });
  return `"${inner}"`;
}

/**
 * Rewrites the loose JSON that Java's parsers accept: single quotes become double quotes, and whatever follows the
 * first list or object is dropped. With `allowsBareText`, strings need no quotes at all.
 */
export function withStrictQuotes(text: string, allowsBareText = false): string {
  let [result, position, depth] = ['', 0, 0];
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    const word = token.trimEnd();
    const isBare = allowsBareText && !/^(?:[[\]{}]|true|false|null)$/.test(word) && !JSON_NUMBER.test(word);
    result += text.slice(position, index);
    result += /^(["']).*\1$/s.test(token) ? inDoubleQuotes(token) : isBare ? JSON.stringify(word) : token;
    position = index + token.length;
    if (token === '[' || token === '{') depth++;
    if ((token === ']' || token === '}') && --depth === 0) return result;
  }
  return result + text.slice(position);
}

/** Parses strict JSON, or else the text as `withStrictQuotes` rewrites it. Throws a `SyntaxError` if both fail. */
export function parseLooseJson(text: string, allowsBareText = false): Json {
  try {
    return parseJsonAsWritten(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    if (allowsBareText && /^\s*[^\s[{"']/.test(text)) return text.trim();
    return parseJsonAsWritten(withStrictQuotes(text, allowsBareText), true);
  }
}
