import { quote } from '../../text/quote.ts';
import { escapeRegex } from '../../text/regex.ts';
import { fromJava } from '../java-regex.ts';

// Jayway's JSONPath, which WireMock uses, as RFC 9535. The result needs the option `filterObjects` if it has a filter.

export interface Path {
  expression: string;
  /** It names one place, rather than searching. */
  isDefinite: boolean;
  /** It ended in `.length()` or `.size()`, which `expression` leaves out. */
  wantsLength: boolean;
}

interface Operand {
  text: string;
  /** Set for a literal string, number or boolean. */
  literal?: string;
  items?: Operand[];
  isSearch?: boolean;
  /** Set for the length of this path. */
  measured?: string;
}

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const stringOf = (text: string): string => JSON.stringify(text);

/** To Jayway's functions, a string has no length. */
export const isNoText = (path: string): string => `!search(${path}, '')`;

/** Jayway takes a number and the text that spells it for equal. */
function equality(left: string, { text, literal }: Operand): string {
  if (literal === undefined || !NUMBER.test(literal)) return `${left} == ${text}`;
  return `(${left} == ${literal} || ${left} == ${stringOf(literal)})`;
}

const isAmong = (left: string, { items = [] }: Operand): string =>
  `(${items.map((item) => equality(left, item)).join(' || ')})`;

function hasItem(list: Operand, item: Operand): string {
  const [, start, rest = ''] = list.isSearch
    ? (/^(.*)\[\*\]((?:\.\w+|\["[^"]*"\])*)$/.exec(list.text) ?? [])
    : ['', list.text];
  if (start === undefined) throw new Error('of searches, only one like a[*].b can be asked for an item');
  return `${start}[?${equality(`@${rest}`, item)}]`;
}

const OPERATORS: Record<string, (left: string, right: Operand) => string> = {
  '==': equality,
  '!=': (left, right) => `!(${equality(left, right)})`,
  '===': (left, right) => `${left} == ${right.text}`,
  '!==': (left, right) => `${left} != ${right.text}`,
  ...Object.fromEntries(
    ['<', '<=', '>', '>='].map((sign) => [sign, (left: string, right: Operand) => `${left} ${sign} ${right.text}`]),
  ),
  '=~': (left, { text }) => `(match(text(${left}), ${text}) || ${left}[?match(text(@), ${text})])`,
  in: isAmong,
  nin: (left, right) => `!${isAmong(left, right)}`,
  anyof: (left, right) => `${left}[?${isAmong('@', right)}]`,
  noneof: (left, right) => `(length(${left}) >= 0 && !${left}[?${isAmong('@', right)}])`,
  subsetof: (left, right) => `(length(${left}) >= 0 && !${left}[?!${isAmong('@', right)}])`,
  size: (left, { text }) => `length(${left}) == ${text}`,
  empty: (left, { text }) => `length(${left}) ${text === 'true' ? '==' : '>'} 0`,
  contains: (left, right) =>
    `(${left}[?${equality('@', right)}]${right.text.startsWith('"') ? ` || search(${left}, ${stringOf(escapeRegex(right.literal ?? ''))})` : ''})`,
};

class Reader {
  #rest: string;

  constructor(source: string) {
    this.#rest = source;
  }

  whole(): Path {
    const path = this.#path(/^[^.[\s(]+/);
    if (this.#rest.trim() !== '') this.#refuse();
    return path;
  }

  #take(pattern: RegExp): string[] | undefined {
    const found = pattern.exec(this.#rest);
    if (found) this.#rest = this.#rest.slice(found[0].length);
    return found ?? undefined;
  }

  #need(pattern: RegExp): string[] {
    return this.#take(pattern) ?? this.#refuse();
  }

  #refuse(): never {
    throw new Error(this.#rest === '' ? 'it ends too soon' : `the part ${quote(this.#rest)} cannot be imported`);
  }

  #string(): string | undefined {
    const [, single, double] = this.#take(/^\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")/s) ?? [];
    const escapes: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
    return (single ?? double)?.replace(/\\(u[\da-fA-F]{4}|.)/gs, (whole, one) =>
      one.length > 1 ? JSON.parse(`"${whole}"`) : (escapes[one] ?? one),
    );
  }

  /** `name` finds a member's name, which ends sooner inside a filter. */
  #path(name: RegExp): Path {
    const path = { expression: this.#need(/^\s*([$@])/)[1] as string, isDefinite: true, wantsLength: false };
    while (/^[.[]/.test(this.#rest)) {
      if (this.#take(/^\.(?:length|size)\(\)/))
        return path.isDefinite ? { ...path, wantsLength: true } : this.#refuse();
      const isSearch = this.#need(/^\.{0,2}/)[0] === '..';
      const [member] = this.#rest.startsWith('[') ? [] : this.#need(name);
      const selector = member === undefined ? this.#selector() : member === '*' ? member : stringOf(member);
      const isPlain = /^"[a-zA-Z_]\w*"$/.test(selector);
      path.expression += isPlain
        ? `${isSearch ? '..' : '.'}${selector.slice(1, -1)}`
        : `${isSearch ? '..' : ''}[${selector}]`;
      if (isSearch || !/^(?:"|-?\d+$)/.test(selector)) path.isDefinite = false;
    }
    return path;
  }

  #selector(): string {
    this.#need(/^\[\s*/);
    const member = this.#string();
    const selector =
      member !== undefined
        ? stringOf(member)
        : this.#take(/^\?\s*(?=\()/)
          ? `?${this.#or()}`
          : this.#need(/^(?:\*|[-\d:,\s]+)/)[0];
    this.#need(/^\s*\]/);
    return (selector as string).trim();
  }

  #or(): string {
    let text = this.#test();
    for (let joint = this.#take(/^\s*(&&|\|\|)/); joint; joint = this.#take(/^\s*(&&|\|\|)/))
      text += ` ${joint[1]} ${this.#test()}`;
    return text;
  }

  #test(): string {
    if (this.#take(/^\s*!/)) return `!(${this.#test()})`;
    if (this.#take(/^\s*\(/)) return `(${this.#or()}${this.#need(/^\s*(\))/)[1]}`;
    const left = this.#operand();
    const [, sign] = this.#take(/^\s*([=!]==?|[<>]=?|=~|(?:n?in|anyof|noneof|subsetof|size|empty|contains)\b)/i) ?? [];
    if (sign === undefined) return left.text;
    const right = this.#operand();
    if (/^in$/i.test(sign) && !right.items) return hasItem(right, left);
    if (left.isSearch && /^contains$/i.test(sign)) return hasItem(left, right);
    if (left.isSearch && /^empty$/i.test(sign)) return right.text === 'true' ? `!${left.text}` : left.text;
    if (left.isSearch || right.isSearch) throw new Error(`a search cannot stand beside ${quote(sign)}`);
    if (/^[=!]=$/.test(sign) && right.items?.length === 0)
      return `${sign === '!=' ? '!' : ''}(length(${left.text}) == 0 && ${isNoText(left.text)})`;
    if (/^[=!]=/.test(sign) && right.items) this.#refuse();
    // Two missing values are not equal.
    if (sign === '==' && /^[@$]/.test(left.text) && /^[@$]/.test(right.text))
      return `(${left.text} && ${left.text} == ${right.text})`;
    if (/^(?:nin|\w+of)$/i.test(sign) && !right.items?.length) this.#refuse();
    const test = OPERATORS[sign.toLowerCase()]?.(left.text, right) as string;
    return left.measured ? `(${test} && ${isNoText(left.measured)})` : test;
  }

  #operand(): Operand {
    const literal = this.#string();
    if (literal !== undefined) return { text: stringOf(literal), literal };
    const [, plain] = this.#take(/^\s*(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)/) ?? [];
    if (plain !== undefined) return { text: plain, literal: plain };
    const [, regex, flags] = this.#take(/^\s*\/((?:[^/\\]|\\.)*)\/([ims]*)/s) ?? [];
    if (regex !== undefined) return { text: stringOf((flags ? `(?${flags})` : '') + fromJava(regex)) };
    if (this.#take(/^\s*\[/)) {
      const items: Operand[] = [];
      while (!this.#take(/^\s*\]/)) {
        items.push(this.#operand());
        this.#take(/^\s*,/);
      }
      return { text: '[]', items };
    }
    const { expression, isDefinite, wantsLength } = this.#path(/^[^.[\]\s()=!<>&|]+/);
    return wantsLength
      ? { text: `length(${expression})`, measured: expression }
      : { text: expression, isSearch: !isDefinite };
  }
}

/** Throws an error that names the part which it cannot translate. */
export function fromJayway(source: string): Path {
  const text = source.trim();
  return new Reader(/^[$@]/.test(text) ? `$${text.slice(1)}` : `$.${text}`).whole();
}
