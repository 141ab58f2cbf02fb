import { escapeRegex } from '../../lib/text/regex.ts';
import { LONG_REPEAT, NAMED_SHAPES, REPEAT, type Shape, TELLING_SHAPES, WHOLE_VALUE } from './shapes.ts';

// While an exchange is redacted, a gap is marked by a lone surrogate, which no real text has, and a letter for its kind.

const KINDS: Pick<Shape, 'gap'>[] = [WHOLE_VALUE, REPEAT, LONG_REPEAT, ...NAMED_SHAPES, ...TELLING_SHAPES];
const MARK = '\udbff';
/** Also as JSON writes it. */
const MARKS = /(?:\udbff|\\udbff)([A-Z])/g;
const FIRST_LETTER = 65;

export const REDACTED = 'REDACTED';

export const markOf = (kind: Pick<Shape, 'gap'>): string =>
  MARK + String.fromCharCode(FIRST_LETTER + KINDS.indexOf(kind));
/** Stands for a value that is a credential from end to end. */
export const WHOLE = markOf(WHOLE_VALUE);
export const hasGap = (text: string): boolean => /\udbff[A-Z]/.test(text);

/** As a recording shows it. */
export const shown = (marked: string): string => marked.replace(MARKS, REDACTED);

/** The text around the gaps, and between each two a regex for the gap. */
export function piecesOf(marked: string): string[] {
  return marked
    .split(MARKS)
    .map((piece, index) => (index % 2 ? (KINDS[piece.charCodeAt(0) - FIRST_LETTER]?.gap as string) : piece));
}

export function regexOf(marked: string): string {
  return `^${piecesOf(marked)
    .map((piece, index) => (index % 2 ? piece : escapeRegex(piece)))
    .join('')}$`;
}

/** Whether the text is one gap and nothing else. */
export const isOnlyGap = (marked: string): boolean => /^\udbff[A-Z]$/.test(marked);
