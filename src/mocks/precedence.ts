import { bySpecificity } from '../rules/path/rank.ts';
import { nameOf } from './label.ts';
import type { Candidate } from './mock.ts';

interface Criterion {
  /** Returns a positive number if `a` wins. */
  compare(a: Candidate, b: Candidate): number;
  reason(winner: Candidate, loser: Candidate): string;
}

const isLimited = ({ mock }: Candidate): boolean => mock.times !== undefined;

/** The first criterion that tells two candidates apart decides. */
const CRITERIA: Criterion[] = [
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

/** Returns a positive number if `a` wins. Among a mock's equal candidates the first wins, and supplies the captures. */
export function precedence(a: Candidate, b: Candidate): number {
  for (const criterion of CRITERIA) {
    const order = criterion.compare(a, b);
    if (order !== 0) return order;
  }
  return b.index - a.index;
}

/** Returns why the winner ranks first, as text that completes "…, but". */
export function whyWins(winner: Candidate, loser: Candidate): string {
  const criterion = CRITERIA.find(({ compare }) => compare(winner, loser) !== 0);
  return `${nameOf(winner.mock)} ${criterion?.reason(winner, loser)}`;
}
