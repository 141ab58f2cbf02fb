import { quote } from '../lib/text/quote.ts';
import { bySpecificity } from '../rules/path/rank.ts';
import type { Candidate } from './mock.ts';

interface Step {
  /** Positive when `a` wins. */
  compare(a: Candidate, b: Candidate): number;
  reason(winner: Candidate, loser: Candidate): string;
}

const isLimited = ({ mock }: Candidate): boolean => mock.times !== undefined;

/** The first step that tells two candidates apart decides. */
const STEPS: Step[] = [
  {
    compare: (a, b) => Number(a.mock.scope !== null) - Number(b.mock.scope !== null),
    reason: () => "is the scope's own, and those are tried first",
  },
  {
    compare: (a, b) => a.mock.priority - b.mock.priority,
    reason: (winner, loser) => `has a higher priority (${winner.mock.priority} against ${loser.mock.priority})`,
  },
  {
    compare: bySpecificity,
    reason: () => 'has a more specific path',
  },
  {
    compare: (a, b) => a.conditionCount - b.conditionCount,
    reason: (winner, loser) =>
      `has more conditions besides the path (${winner.conditionCount} against ${loser.conditionCount})`,
  },
  {
    compare: (a, b) => Number(isLimited(a)) - Number(isLimited(b)),
    reason: () => 'has a times limit, and so goes first until it is used up',
  },
  {
    compare: (a, b) => (isLimited(a) ? b.mock.order - a.mock.order : 0),
    reason: () => 'is older, and mocks with a times limit queue up',
  },
  {
    compare: (a, b) => a.mock.order - b.mock.order,
    reason: () => 'was registered later',
  },
];

/** Positive when `a` wins. Of one mock's equal candidates the first wins, and gives the captures. */
export function precedence(a: Candidate, b: Candidate): number {
  for (const step of STEPS) {
    const order = step.compare(a, b);
    if (order !== 0) return order;
  }
  return b.index - a.index;
}

/** Completes "…, but" with what puts the winner first. */
export function whyWins(winner: Candidate, loser: Candidate): string {
  const step = STEPS.find(({ compare }) => compare(winner, loser) !== 0);
  return `${quote(winner.mock.id)} ${step?.reason(winner, loser)}`;
}
