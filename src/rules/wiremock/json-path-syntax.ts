import { ExactNumber } from '../../lib/json/exact-number.ts';
import { parseLooseJson } from '../../lib/json/loose.ts';
import type { Json } from '../../lib/json/value.ts';
import { Scanner } from '../../lib/text/scanner.ts';
import { wholeText } from '../regex/java.ts';
import { compileRegex, type Regex } from '../regex/regex.ts';

// Parses the JSONPath dialect of Jayway, which WireMock uses. It predates RFC 9535, and differs most in its filters.

type Selector =
  | { names: string[] }
  /** Indexes, a slice or `*`, as RFC 9535 writes them. */
  | { standard: string }
  | { filter: Filter }
  | { call: string; operands: Operand[] };

export type PathStep = Selector & { isDeep: boolean };

export interface Path {
  /** True if the path starts with `@`. */
  isRelative: boolean;
  steps: PathStep[];
}

export type Operand = { path: Path } | { literal: Json } | { regex: Regex };

export type Filter =
  | { anyOf: Filter[] }
  | { allOf: Filter[] }
  | { not: Filter }
  | { exists: Path }
  | { operator: string; left: Operand; right: Operand };

const STRING = /^\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")/s;
const OPERATOR = /^\s*([=!]==?|[<>]=?|=~|(?:n?in|anyof|noneof|subsetof|all|size|empty|contains)(?= ))/i;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

/** A member's name ends sooner inside a filter, and inside a function's arguments. */
const NAMES = { top: /^[^.[ (]+/, filter: /^[^.[ ()<>=~!]+/, argument: /^[^.[ (),]+/ };

function readString(scanner: Scanner): string | undefined {
  const [, single, double] = scanner.take(STRING) ?? [];
  return (single ?? double)?.replace(/\\(u[\da-fA-F]{4}|.)/gs, (whole, escaped: string) =>
    escaped.length > 1 ? JSON.parse(`"${whole}"`) : (ESCAPES[escaped] ?? escaped),
  );
}

function readList<T>(scanner: Scanner, separator: RegExp, read: () => T): T[] {
  const items = [read()];
  while (scanner.take(separator)) items.push(read());
  return items;
}

function readBracketed(scanner: Scanner): Selector {
  if (scanner.sees(STRING)) return { names: readList(scanner, /^\s*,/, () => readString(scanner) ?? scanner.refuse()) };
  if (scanner.take(/^\s*\?\s*(?=\()/)) return { filter: readFilter(scanner) };
  const [written] = scanner.need(/^\s*(?:\*|[-\d:][-\d:, ]*)/);
  // Jayway ignores the step of a slice.
  return {
    standard: written
      .trim()
      .replace(/^([^:]*:[^:]*):.*/, '$1')
      .replace(/\d+/g, (digits) => String(Number(digits))),
  };
}

function readSelector(scanner: Scanner, name: RegExp): Selector {
  if (scanner.take(/^\*/)) return { standard: '*' };
  if (scanner.take(/^\[/)) {
    const selector = readBracketed(scanner);
    scanner.need(/^\s*\]/);
    return selector;
  }
  const [word] = scanner.need(name);
  if (!scanner.take(/^\(/)) return { names: [word] };
  if (scanner.take(/^\)/)) return { call: word, operands: [] };
  const operands = readList(scanner, /^\s*,/, () => readOperand(scanner, NAMES.argument));
  scanner.need(/^\s*\)/);
  return { call: word, operands };
}

function readPath(scanner: Scanner, name: RegExp): Path {
  const path: Path = { isRelative: scanner.need(/^\s*([$@])(?![\w*])/)[1] === '@', steps: [] };
  while (scanner.sees(/^[.[]/) || (scanner.sees(name) && scanner.sees(/^\w\w/))) {
    const isDeep = scanner.need(/^\.{0,2}/)[0] === '..';
    path.steps.push({ ...readSelector(scanner, name), isDeep });
  }
  return path;
}

/** Parses a list or an object, up to its closing bracket. */
function readJson(scanner: Scanner): Json {
  let [text, depth] = ['', 0];
  do {
    const [token] = scanner.take(STRING) ?? scanner.need(/^./s);
    depth += Number(/^[[{]$/.test(token)) - Number(/^[\]}]$/.test(token));
    text += token;
  } while (depth > 0);
  return parseLooseJson(text, true);
}

function readOperand(scanner: Scanner, name: RegExp): Operand {
  scanner.take(/^\s*/);
  if (scanner.sees(/^[$@]/)) return { path: readPath(scanner, name) };
  if (scanner.sees(/^[[{]/)) return { literal: readJson(scanner) };
  const [, pattern, flags] = scanner.take(/^\/((?:[^/\\]|\\.)*)\/([dixmsuU]*)/s) ?? [];
  if (pattern !== undefined) return { regex: compileRegex(wholeText(pattern, flags)) };
  const [word] = scanner.take(/^(?:true|false|null)/) ?? [];
  if (word) return { literal: JSON.parse(word) };
  return { literal: readString(scanner) ?? new ExactNumber(scanner.need(/^-?(?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?/)[0]) };
}

function readCondition(scanner: Scanner): Filter {
  if (scanner.take(/^\s*!(?!\s*[$@])/)) return { not: readCondition(scanner) };
  if (scanner.take(/^\s*\(/)) {
    const inner = readFilter(scanner);
    scanner.need(/^\s*\)/);
    return inner;
  }
  // Before a path, `!` only negates its existence. Jayway drops it from a comparison.
  const isNegated = scanner.take(/^\s*!/);
  const left = readOperand(scanner, NAMES.filter);
  const operator = scanner.take(OPERATOR)?.[1]?.toLowerCase();
  if (operator) return { operator, left, right: readOperand(scanner, NAMES.filter) };
  const exists = { exists: 'path' in left ? left.path : scanner.refuse() };
  return isNegated ? { not: exists } : exists;
}

function readFilter(scanner: Scanner): Filter {
  const readAll = (): Filter => ({ allOf: readList(scanner, /^\s*&&/, () => readCondition(scanner)) });
  return { anyOf: readList(scanner, /^\s*\|\|/, readAll) };
}

/** Throws a `SyntaxError` if the path is not valid. */
export function parsePath(source: string): Path {
  const text = source.trim();
  const scanner = new Scanner(/^[$@]/.test(text) ? text : `$.${text}`);
  const path = readPath(scanner, NAMES.top);
  // Jayway ignores a single stray character after the last bracket.
  if (!/\].$/.test(text) || scanner.rest.length > 1) scanner.needEnd();
  return path;
}
