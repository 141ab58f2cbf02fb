import { interner } from '../../lib/intern.ts';
import type { PatternStep } from '../condition.ts';

// A rank has one digit for each segment and one for its ending, so ranks compare as strings, from the left.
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

/** `partial` is the text with which a prefix ends inside a segment. The longer it is, the more specific. */
export function rankOf(steps: readonly PatternStep[], open: boolean, partial = ''): string {
  const ending = open ? TAIL + String(partial.length).padStart(6, '0') : END;
  const rank = [...steps.map(rankOfStep), ending].join('');
  return shared(rank, () => rank);
}

/** Positive when `a` has the more specific path. */
export function bySpecificity(a: { rank: string }, b: { rank: string }): number {
  return a.rank === b.rank ? 0 : a.rank > b.rank ? 1 : -1;
}

/** That of `/*`. */
export const ROOT_TAIL_RANK = rankOf([], true);
