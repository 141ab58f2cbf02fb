import { escapeRegex } from '../../lib/text/regex.ts';
import { ALL_PATTERNS, LONG_REPEAT, type MarkKind, REPEAT, WHOLE_VALUE } from './secret-patterns.ts';

// Redaction replaces each credential with a mark: a lone surrogate, which no real text has, and a letter for its kind.

const KINDS: MarkKind[] = [WHOLE_VALUE, REPEAT, LONG_REPEAT, ...ALL_PATTERNS];
const MARK = '\udbff';
/** Matches a mark, also where JSON has escaped the surrogate. */
const MARKS = /(?:\udbff|\\udbff)([A-Z])/g;
const FIRST_LETTER = 65;

export const REDACTED = 'REDACTED';

export const markOf = (kind: MarkKind): string => MARK + String.fromCharCode(FIRST_LETTER + KINDS.indexOf(kind));
/** The mark for a value that is a credential in its entirety. */
export const WHOLE_MARK = markOf(WHOLE_VALUE);
export const hasMark = (text: string): boolean => /\udbff[A-Z]/.test(text);

/** Returns the text as a recording shows it, with `REDACTED` for each mark. */
export const displayText = (marked: string): string => marked.replace(MARKS, REDACTED);

/** Returns the literal texts at the even indexes, and at each odd index a regex for the value that was redacted. */
export function splitAtMarks(marked: string): string[] {
  return marked
    .split(MARKS)
    .map((piece, index) => (index % 2 ? (KINDS[piece.charCodeAt(0) - FIRST_LETTER]?.anyValue as string) : piece));
}

export function regexOf(marked: string): string {
  return `^${splitAtMarks(marked)
    .map((piece, index) => (index % 2 ? piece : escapeRegex(piece)))
    .join('')}$`;
}

export const isOnlyMark = (marked: string): boolean => /^\udbff[A-Z]$/.test(marked);
