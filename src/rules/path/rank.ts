import { interner } from '../../lib/intern.ts';
import type { PatternStep } from '../condition.ts';

// A rank says how specific a path is. It has a digit for each segment and one for the ending, and compares as a string.
const LITERAL = '5';
const MIXED = '4';
const CAPTURE = '3';
const END = '2';
const TAIL = '1';

export const REGEX_RANK = '0';
export const ANY_PATH_RANK = '';

const shared = interner<string>();

function rankOfStep(step: PatternStep): string {
  if (typeof step === 'string') return LITERAL;
  return step.literals.some((text) => text !== '') ? MIXED : CAPTURE;
}

/** `partial` is the last, incomplete segment of a prefix. The longer it is, the more specific the prefix. */
export function rankOf(steps: readonly PatternStep[], open: boolean, partial = ''): string {
  const ending = open ? TAIL + String(partial.length).padStart(6, '0') : END;
  const rank = [...steps.map(rankOfStep), ending].join('');
  return shared(rank, () => rank);
}

/** Returns a positive number if `a` has the more specific path. */
export function bySpecificity(a: { rank: string }, b: { rank: string }): number {
  return a.rank === b.rank ? 0 : a.rank > b.rank ? 1 : -1;
}

/** The rank of the pattern `/*`. */
export const ROOT_TAIL_RANK = rankOf([], true);
