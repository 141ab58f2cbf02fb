import { escapeRegex } from '../../lib/text/regex.ts';
import { Scanner } from '../../lib/text/scanner.ts';
import { asRanges, escapeCodePoint, hasNonAsciiMembers, propertyMembers, shorthandMembers } from './java-classes.ts';

// Translates Java's regexes into the syntax that our rules accept.

const MAX_UNICODE_CLASSES = 50;
const CONTROLS: Record<string, number> = { t: 9, n: 10, r: 13, f: 12, a: 7, e: 27 };
/** Matches a class that means the same in every engine, and so needs no translation. */
const PLAIN_CLASS = /^\[\^?-?(?:(?:[a-zA-Z\d]-[a-zA-Z\d]|[^\\[\]&^-]|\\[dwnrt.*+?()[\]{}|$^/\\-]))+-?\]/u;
const QUANTIFIER = /^([*+?]|\{\d+(?:,\d*)?\})([?+]?)/;
const LETTER = '[\\p{L}\\p{Nd}\\p{Mn}_]';
/** In RE2 and JavaScript, `\b` only knows ASCII letters, so Unicode word boundaries need lookaround. */
const UNICODE_BOUNDARIES: Record<string, string> = {
  '\\b': `(?:(?<=${LETTER})(?!${LETTER})|(?<!${LETTER})(?=${LETTER}))`,
  '\\B': `(?:(?<=${LETTER})(?=${LETTER})|(?<!${LETTER})(?!${LETTER}))`,
};

/** A capturing group. Emulating an atomic group adds a group, so numbers are only assigned at the end. */
interface CaptureGroup {
  number: number;
}

type Piece = string | { opens: CaptureGroup } | { repeats: CaptureGroup };

interface TranslatedRegex {
  /** The flags among `i`, `m` and `s` that apply to the whole regex. */
  flags: string;
  source: string;
  /** The number that each group of the original regex has in `source`. */
  groups: number[];
}

function atomic(inner: Piece[]): Piece[] {
  const group = { number: 0 };
  return ['(?:(?=', { opens: group }, ...inner, '))', { repeats: group }, ')'];
}

class Translator {
  readonly #scanner: Scanner;
  readonly #groups: CaptureGroup[] = [];
  readonly #namedGroups = new Map<string, CaptureGroup>();
  /** True if flags change midway or `i` must skip non-ASCII letters. The flags' effects are then written inline. */
  readonly #inlinesFlags: boolean;
  readonly #hasNonAscii: boolean;
  readonly #isSearch: boolean;
  #flags: string;
  #unicodeClasses = 0;

  constructor(source: string, flags: string, isSearch: boolean) {
    const unquoted = source.replace(/\\Q([\s\S]*?)(?:\\E|$)|\\[\s\S]/g, (found, quoted?: string) =>
      quoted === undefined ? found : quoted.replace(/[^\w\u0080-\uffff]/g, '\\$&'),
    );
    const [leading = '', own = ''] = /^\(\?([idmsuxU]+)\)/.exec(unquoted) ?? [];
    const rest = unquoted.slice(leading.length);
    this.#scanner = new Scanner(rest);
    this.#flags = flags + own;
    this.#hasNonAscii = /[^\0-\x7f]|\\u/.test(rest);
    this.#inlinesFlags =
      /\(\?[idmsuxU-]+[:)]/.test(rest) || (this.#hasNonAscii && this.#has('i') && !/[uU]/.test(this.#flags));
    this.#isSearch = isSearch;
  }

  translate(): TranslatedRegex {
    const kept = this.#inlinesFlags ? [] : [...'ims'].filter((flag) => this.#has(flag));
    const pieces = this.#sequence();
    this.#scanner.needEnd();
    let count = 0;
    for (const piece of pieces) if (typeof piece === 'object' && 'opens' in piece) piece.opens.number = ++count;
    const source = pieces
      .map((piece) => (typeof piece === 'string' ? piece : 'opens' in piece ? '(' : `(?:\\${piece.repeats.number})`))
      .join('');
    const flags = kept.filter((flag) => flag !== 's' || pieces.includes('.')).join('');
    return { flags, source, groups: this.#groups.map(({ number }) => number) };
  }

  #has(flag: string): boolean {
    return this.#flags.includes(flag);
  }

  #skipComments(): void {
    if (this.#has('x')) this.#scanner.take(/^(?:\s|#.*)+/);
  }

  #sequence(): Piece[] {
    const pieces: Piece[] = [];
    for (this.#skipComments(); this.#scanner.sees(/^[^)]/); this.#skipComments()) {
      const atom = this.#atom();
      this.#skipComments();
      const [, quantifier = '', mode = ''] = this.#scanner.take(QUANTIFIER) ?? [];
      for (const piece of mode === '+' ? atomic([...atom, quantifier]) : [...atom, quantifier + mode])
        pieces.push(piece);
    }
    return pieces;
  }

  #atom(): Piece[] {
    const scanner = this.#scanner;
    // Most of a URL's regex is plain text, which is consumed in one piece up to any character that has a quantifier.
    const [literal] = (!this.#has('x') && !this.#inlinesCase && scanner.take(/^[\w/]+(?![*+?{])/)) || [];
    if (literal) return [escapeRegex(literal)];
    if (scanner.take(/^\(/)) return this.#group();
    const [, number, name] = scanner.take(/^\\(?:([1-9])|k<(\w+)>)/) ?? [];
    if (number ?? name) {
      const group = name ? this.#namedGroups.get(name) : this.#groups[Number(number) - 1];
      return [group ? { repeats: group } : '[^\\s\\S]'];
    }
    const plain = scanner.sees(/^\[/) && !this.#inlinesCase && !/[xU]/.test(this.#flags) && scanner.take(PLAIN_CLASS);
    return [plain ? plain[0] : this.#symbol()];
  }

  get #inlinesCase(): boolean {
    return this.#inlinesFlags && this.#has('i');
  }

  #symbol(): string {
    const scanner = this.#scanner;
    const [special] = scanner.take(this.#has('U') ? /^(?:[|.^$]|\\[AzZbBGRX])/ : /^(?:[|.^$]|\\[AzZbBGRXdDwW])/) ?? [];
    if (special) return this.#special(special);
    const set = this.#set();
    if (set) return this.#expand(set);
    if (scanner.sees(/^[*+?]/)) scanner.refuse();
    const codePoint = this.#character();
    const character = String.fromCodePoint(codePoint);
    const hasCase = codePoint < 0x80 || /[uU]/.test(this.#flags);
    if (this.#inlinesCase && hasCase && character.toLowerCase() !== character.toUpperCase())
      return `[${character.toLowerCase()}${character.toUpperCase()}]`;
    return codePoint < 0x20 ? escapeCodePoint(codePoint) : escapeRegex(character);
  }

  #special(symbol: string): string {
    const isMultiline = this.#has('m');
    if (symbol === '.') return this.#has('s') ? (this.#inlinesFlags ? '[\\s\\S]' : '.') : '[^\\n\\r]';
    if (/^\\b$/i.test(symbol) && (this.#has('U') || this.#hasNonAscii)) return UNICODE_BOUNDARIES[symbol] as string;
    if (symbol === '\\G') return '\\A';
    if (symbol === '\\R') return '(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])';
    if (symbol === '\\X') return '(?:\\r\\n|\\P{M}\\p{M}*)';
    if (isMultiline && this.#inlinesFlags && /^[$^]$/.test(symbol))
      return symbol === '^' ? '(?<![^\\n])' : '(?![^\\n])';
    // Java's `$` also matches before a final line break.
    return symbol === '\\Z' || (symbol === '$' && this.#isSearch && !isMultiline) ? '(?=(?:\\r?\\n)?\\z)' : symbol;
  }

  #group(): Piece[] {
    const scanner = this.#scanner;
    const outerFlags = this.#flags;
    const [, on, off = '', end] = scanner.take(/^\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])/) ?? [];
    if (on !== undefined) this.#flags = [...(outerFlags + on)].filter((flag) => !off.includes(flag)).join('');
    if (end === ')') return [];
    const [kind] = end ? ['?:'] : (scanner.take(/^\?(?:<?[=!]|>)/) ?? []);
    const group = { number: 0 };
    if (!kind) this.#groups.push(group);
    const name = kind ? undefined : scanner.take(/^\?<(\w+)>/)?.[1];
    if (name) this.#namedGroups.set(name, group);
    const inner = this.#sequence();
    scanner.need(/^\)/);
    this.#flags = outerFlags;
    return kind === '?>' ? atomic(inner) : [kind ? `(${kind}` : { opens: group }, ...inner, ')'];
  }

  #expand(set: string): string {
    if (hasNonAsciiMembers(set) && ++this.#unicodeClasses > MAX_UNICODE_CLASSES)
      throw new SyntaxError(`it has more than ${MAX_UNICODE_CLASSES} Unicode classes`);
    return /^\[\\p\{[A-Z][a-z]?\}\]$/.test(set) ? set : asRanges(set, this.#has('i'));
  }

  /** Parses a class in brackets, a property or a shorthand, and returns it in the syntax of the `v` flag. */
  #set(): string | undefined {
    const scanner = this.#scanner;
    if (scanner.take(/^\[/)) return this.#bracketed();
    const [, letter, short, long] = scanner.take(/^\\([dwshv]|p(?=[a-z{]))(?:(?<=p)(?:([a-z])|\{([^}]*)\}))?/i) ?? [];
    if (!letter) return undefined;
    const [name, lower] = [short ?? long, letter.toLowerCase()];
    const members = name ? propertyMembers(name, this.#has('U')) : shorthandMembers(lower, this.#has('U'));
    return `[${letter === lower ? '' : '^'}${members}]`;
  }

  #bracketed(): string {
    const scanner = this.#scanner;
    const negation = scanner.take(/^\^/) ? '^' : '';
    const operands = [''];
    // A closing bracket that comes first is a member.
    do {
      this.#skipComments();
      if (scanner.take(/^&&/)) operands.push('');
      else operands[operands.length - 1] += this.#set() ?? this.#range();
      this.#skipComments();
    } while (!scanner.take(/^\]/));
    const sets = operands.filter(Boolean).map((members) => `[${members}]`);
    return `[${negation}${sets.join('&&')}]`;
  }

  #range(): string {
    const first = escapeCodePoint(this.#character());
    return this.#scanner.take(/^-(?![[\]])/) ? `${first}-${escapeCodePoint(this.#character())}` : first;
  }

  #character(): number {
    const scanner = this.#scanner;
    const [units] = scanner.take(/^\\ud[89ab]\w\w\\ud[c-f]\w\w/i) ?? [];
    if (units) return (JSON.parse(`"${units}"`) as string).codePointAt(0) as number;
    const [hex] = scanner.take(/^\\(?:x[\da-fA-F]{2}|x\{[\da-fA-F]+\}|u[\da-fA-F]{4})/) ?? [];
    if (hex) return Number.parseInt(hex.slice(2).replace('{', ''), 16);
    const [, octal, control, named] = scanner.take(/^\\(?:0([0-3]?[0-7]{1,2})|c(.)|([tnrfae]))/) ?? [];
    if (octal) return Number.parseInt(octal, 8);
    if (control) return control.charCodeAt(0) ^ 64;
    if (named) return CONTROLS[named] as number;
    const [, escaped, plain] = scanner.need(/^(?:\\([^a-zA-Z\d])|([^\\]))/u);
    return (escaped ?? plain)?.codePointAt(0) as number;
  }
}

const withFlags = (flags: string, source: string): string => (flags && `(?${flags})`) + source;

/** Translates a regex that is searched for in a text. Throws an error that says what is wrong with an invalid one. */
export function fromJava(pattern: string): Omit<TranslatedRegex, 'flags'> {
  const { flags, source, groups } = new Translator(pattern, '', true).translate();
  return { source: withFlags(flags, source), groups };
}

/** Works like `fromJava` for a regex that must match a whole text, and keeps any literal prefix for the router. */
export function wholeText(pattern: string, javaFlags = ''): string {
  const { flags, source } = new Translator(pattern, javaFlags, false).translate();
  const inner = source.includes('|') ? `(?:${source})` : source.replace(/^\^/, '').replace(/(?<!\\)\$$/, '');
  return withFlags(flags, flags.includes('m') ? `\\A${inner}\\z` : `^${inner}$`);
}
