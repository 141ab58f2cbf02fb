import { interner } from '../../lib/intern.ts';
import { lazy } from '../../lib/lazy.ts';

// Translates Java's character classes. They first become classes for JavaScript's `v` flag, which also has nesting and
// intersection. Rules run on engines without that syntax, so each class is then expanded into plain ranges.

const POSIX: Record<string, string> = {
  Lower: 'a-z',
  Upper: 'A-Z',
  ASCII: '\\x00-\\x7f',
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Punct: '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e',
  Graph: '\\x21-\\x7e',
  Print: '\\x20-\\x7e',
  Blank: '\\x20\\t',
  Cntrl: '\\x00-\\x1f\\x7f',
  XDigit: '0-9a-fA-F',
  Space: '\\x20\\t-\\r',
};

export const posixMembers = (name: string): string | undefined =>
  Object.hasOwn(POSIX, name) ? POSIX[name] : undefined;

const WORD = '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}';

/** The keys are Java's property names in lower case, without `Is`, `java` or underscores. */
const PROPERTIES = new Map(
  Object.entries({
    alpha: '\\p{Alphabetic}',
    alphabetic: '\\p{Alphabetic}',
    alnum: '\\p{Alphabetic}\\p{Nd}',
    letter: '\\p{L}',
    letterordigit: '\\p{L}\\p{Nd}',
    ld: '\\p{L}\\p{Nd}',
    digit: '\\p{Nd}',
    hexdigit: '\\p{Nd}\\p{Hex_Digit}',
    xdigit: '\\p{Nd}\\p{Hex_Digit}',
    lower: '\\p{Lowercase}',
    lowercase: '\\p{Lowercase}',
    upper: '\\p{Uppercase}',
    uppercase: '\\p{Uppercase}',
    titlecase: '\\p{Lt}',
    punct: '\\p{P}',
    punctuation: '\\p{P}',
    cntrl: '\\p{Cc}',
    control: '\\p{Cc}',
    isocontrol: '\\p{Cc}',
    space: '\\p{White_Space}',
    whitespace: '\\p{White_Space}',
    spacechar: '\\p{Z}',
    blank: '\\p{Zs}\\t',
    graph: '[^\\p{White_Space}\\p{Cc}\\p{Cs}\\p{Cn}]',
    print: '[^\\p{Zl}\\p{Zp}\\p{Cc}\\p{Cs}\\p{Cn}]',
    ideographic: '\\p{Ideographic}',
    assigned: '\\p{Assigned}',
    defined: '\\p{Assigned}',
    mirrored: '\\p{Bidi_Mirrored}',
    javaidentifierstart: '\\p{L}\\p{Nl}\\p{Sc}\\p{Pc}',
    javaidentifierpart: '\\p{L}\\p{Nl}\\p{Sc}\\p{Pc}\\p{Nd}\\p{Mc}\\p{Mn}',
    word: WORD,
    all: '\\p{Any}',
    l1: '\\x00-\\xff',
  }),
);

/** JavaScript has no Unicode blocks, so the commonly used ones are listed here. */
const BLOCKS = new Map(
  Object.entries({
    basiclatin: '\\x00-\\x7f',
    latin1supplement: '\\x80-\\xff',
    latinextendeda: '\\u0100-\\u017f',
    latinextendedb: '\\u0180-\\u024f',
    combiningdiacriticalmarks: '\\u0300-\\u036f',
    greek: '\\u0370-\\u03ff',
    cyrillic: '\\u0400-\\u04ff',
    hebrew: '\\u0590-\\u05ff',
    arabic: '\\u0600-\\u06ff',
    devanagari: '\\u0900-\\u097f',
    thai: '\\u0e00-\\u0e7f',
    generalpunctuation: '\\u2000-\\u206f',
    currencysymbols: '\\u20a0-\\u20cf',
    hiragana: '\\u3040-\\u309f',
    katakana: '\\u30a0-\\u30ff',
    cjkunifiedideographs: '\\u4e00-\\u9fff',
    hangulsyllables: '\\uac00-\\ud7af',
    emoticons: '\\u{1f600}-\\u{1f64f}',
  }),
);

const keyOf = (name: string): string => name.toLowerCase().replace(/[ _-]/g, '');

/** Returns the members of `\p{name}`. `isUnicode` is Java's flag `U`. */
export function propertyMembers(name: string, isUnicode: boolean): string {
  const posix = posixMembers(name);
  if (posix) return (isUnicode && PROPERTIES.get(keyOf(name))) || posix;
  const block = /^(?:In|blk=|block=)(.+)/.exec(name)?.[1];
  if (block !== undefined) {
    const members = BLOCKS.get(keyOf(block));
    if (!members) throw new SyntaxError(`the Unicode block ${block} is not known; write it as a range`);
    return members;
  }
  if (name === 'javaWhitespace') return '[[\\p{Z}\\t-\\r\\x1c-\\x1f]--[\\xa0\\u2007\\u202f]]';
  const bare = name.replace(/^(?:Is|java|gc=|general_category=|sc=|script=)/, '');
  if (/^(?:[LMNPSZC][a-z]?|LC)$/.test(bare)) return `\\p{${bare}}`;
  const script = bare.toLowerCase().replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase());
  return PROPERTIES.get(keyOf(bare)) ?? `\\p{Script=${script}}`;
}

const SHORTHANDS: Record<string, [ascii: string, unicode?: string]> = {
  d: ['0-9', '\\p{Nd}'],
  w: ['a-zA-Z0-9_', WORD],
  s: ['\\x20\\t-\\r', '\\p{White_Space}'],
  h: ['\\x20\\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000'],
  v: ['\\n-\\r\\x85\\u2028\\u2029'],
};

/** Returns the members of `\d`, `\w`, `\s`, `\h` or `\v`, given the letter in lower case. */
export function shorthandMembers(letter: string, isUnicode: boolean): string {
  const [ascii = '', unicode = ascii] = SHORTHANDS[letter] ?? [];
  return isUnicode ? unicode : ascii;
}

/** Escapes a character so that RE2 and JavaScript read it alike, both inside and outside a class. */
export function escapeCodePoint(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  if (/\w/.test(character)) return character;
  const hex = codePoint.toString(16);
  return codePoint < 0x100 ? `\\x${hex.padStart(2, '0')}` : `\\u{${hex}}`;
}

const LAST = 0x10ffff;
const charactersUpTo = (last: number): string =>
  Array.from({ length: last + 1 }, (_, code) => (code >> 11 === 0x1b ? '' : String.fromCodePoint(code))).join('');
/** The ASCII characters, followed by one that represents all other characters. */
const asciiCharacters = lazy(() => charactersUpTo(0x80));
const allCharacters = lazy(() => charactersUpTo(LAST));

/** Expanding a class with non-ASCII members takes milliseconds, since it is tested against every character. */
export const hasNonAsciiMembers = (set: string): boolean => /\\[pu]|\\x[89a-f]/.test(set);

const expanded = interner<string>();

/** Expands a class in the syntax of the `v` flag into one class of plain ranges. */
export function asRanges(set: string, ignoreCase: boolean): string {
  return expanded(`${ignoreCase} ${set}`, () => {
    const isAscii = !hasNonAsciiMembers(set);
    const runs = (isAscii ? asciiCharacters : allCharacters)().match(new RegExp(`${set}+`, ignoreCase ? 'giv' : 'gv'));
    const ranges = (runs ?? []).map((run) => {
      const first = run.codePointAt(0) as number;
      const end = [...run.slice(-2)].at(-1)?.codePointAt(0) as number;
      const last = isAscii && end === 0x80 ? LAST : end;
      return first === last ? escapeCodePoint(first) : `${escapeCodePoint(first)}-${escapeCodePoint(last)}`;
    });
    return ranges.length > 0 ? `[${ranges.join('')}]` : '[^\\s\\S]';
  });
}
