// JSON is handled as text throughout, since a number that has been parsed may have lost digits.
import { createScanner, type Node, parseTree } from 'jsonc-parser';

export interface Span {
  offset: number;
  length: number;
}

/** Indentation stops growing at this depth, since it would make a deeply nested document enormous. */
const MAX_INDENT = 40;

/** Splits JSON into tokens, without whitespace and comments. */
function tokensOf(text: string): string[] {
  const scanner = createScanner(text, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    tokens.push(text.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return tokens;
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const opens = (token: string | undefined): boolean => token === '{' || token === '[';
const closes = (token: string | undefined): boolean => token === '}' || token === ']';

/** Pretty-prints valid JSON, and changes nothing but its whitespace. */
export function formatJson(text: string): string {
  let depth = 0;
  const newline = (): string => `\n${'  '.repeat(Math.min(depth, MAX_INDENT))}`;
  return tokensOf(text)
    .map((token, index, tokens) => {
      if (opens(token)) depth++;
      if (closes(token)) depth--;
      if (token === ',' || (opens(token) && !closes(tokens[index + 1]))) return token + newline();
      if (closes(token) && !opens(tokens[index - 1])) return newline() + token;
      return token === ':' ? ': ' : token;
    })
    .join('');
}

/** Returns whether valid JSON can be embedded in a definition: it is not too deep, and has no duplicate key. */
export function isEmbeddable(text: string): boolean {
  const keys: Set<string>[] = [];
  return tokensOf(text).every((token, index, tokens) => {
    if (opens(token)) return keys.push(new Set()) <= MAX_INDENT;
    if (closes(token)) keys.pop();
    if (tokens[index + 1] !== ':') return true;
    const seen = keys.at(-1) as Set<string>;
    return seen.size < seen.add(JSON.parse(token)).size;
  });
}

function childOf({ type, children = [] }: Node, key: string): Node | undefined {
  if (type === 'array') return children[Number(key)];
  const named = (fits: (name: string) => boolean): Node | undefined =>
    children.findLast((property) => fits(property.children?.[0]?.value))?.children?.[1];
  // The server accepts some keys in any letter case.
  return named((name) => name === key) ?? named((name) => name.toLowerCase() === key.toLowerCase());
}

/** Returns the source text of one member's value in a JSON object. */
export function memberText(text: string, key: string): string {
  const { offset, length } = childOf(parseTree(text) as Node, key) as Node;
  return text.slice(offset, offset + length);
}

/** Locates the field that a JSON pointer names or, if it is missing, its nearest parent. A syntax error comes first. */
export function spanOf(text: string, pointer: string): Span {
  const errors: Span[] = [];
  let node = parseTree(text, errors as never, { allowTrailingComma: true });
  if (errors[0] || !node) return errors[0] ?? { offset: 0, length: 0 };
  for (const key of pointer.split('/').slice(1)) {
    const child = childOf(node, key.replaceAll('~1', '/').replaceAll('~0', '~'));
    if (!child) break;
    node = child;
  }
  const { offset } = node.parent?.type === 'property' ? node.parent : node;
  return { offset, length: node.offset - offset + (node.children ? 1 : node.length) };
}
