import { type Static, Type } from '@sinclair/typebox';
import { oneOfTypes } from '../lib/schema/types.ts';
import type { MockRequest } from '../request/request.ts';
import type { Mismatch } from '../rules/condition.ts';
import { sentenceOf } from '../rules/mismatch.ts';
import { nameOf } from './label.ts';
import { selectMock } from './match.ts';
import type { Candidate } from './mock.ts';
import type { MockSet } from './mock-set.ts';
import { nearMisses, undecidedMiss } from './near-misses.ts';
import { whyWins } from './precedence.ts';

const MAX_CANDIDATES = 50;

const Difference = Type.Object({
  rule: Type.String(),
  expected: Type.String(),
  got: Type.String(),
  hint: Type.Optional(Type.String()),
});

export const Explanation = Type.Object({
  winner: oneOfTypes<string | null>(['string', 'null']),
  candidates: Type.Array(
    Type.Object({
      id: Type.String(),
      matched: Type.Boolean(),
      reasons: Type.Array(Type.String()),
      mismatches: Type.Optional(
        Type.Array(Difference, {
          description: 'The rules that failed, if any, for people. Their wording may improve.',
        }),
      ),
    }),
    {
      description: `The winner, the mocks that matched but lost, then the closest others: ${MAX_CANDIDATES} at most.`,
    },
  ),
});

export type Explanation = Static<typeof Explanation>;

const differencesIn = (mismatches: Mismatch[]): Static<typeof Difference>[] | undefined =>
  mismatches.length === 0
    ? undefined
    : mismatches.map(({ rule, expected, got, hint }) => ({ rule, expected, got, hint }));

function whyLost(loser: Candidate, first: Candidate, request: MockRequest): string {
  const byFallback = request.method === 'HEAD' && first.holdsGivenShape(request) && !loser.holdsGivenShape(request);
  if (byFallback) return `it matches as GET, but ${nameOf(first.mock)} matches HEAD itself`;
  return `it matches, but ${whyWins(first, loser)}`;
}

/** Reports which mock would answer a request, and why the others would not. No call is counted. */
export function explain(scope: MockSet, request: MockRequest): Explanation {
  const { winner, undecided, invalid } = selectMock(scope, request);
  if (invalid) {
    const reasons = invalid.mismatches.map(
      (mismatch) => `it matches, but the request is invalid: ${sentenceOf(mismatch)}`,
    );
    return {
      winner: null,
      candidates: [{ id: invalid.mock.id, matched: false, reasons, mismatches: differencesIn(invalid.mismatches) }],
    };
  }
  const first = winner ?? undecided;
  const others = nearMisses(scope, request, MAX_CANDIDATES).filter(({ candidate }) => candidate.mock !== first?.mock);
  const candidates = (undecided ? [undecidedMiss(undecided, request), ...others] : others).map(
    ({ candidate, mismatches }): Explanation['candidates'][number] => {
      const matched = first !== undefined && mismatches.length === 0;
      const reasons = matched ? [whyLost(candidate, first, request)] : mismatches.map(sentenceOf);
      return { id: candidate.mock.id, matched, reasons, mismatches: differencesIn(mismatches) };
    },
  );
  if (winner) candidates.unshift({ id: winner.mock.id, matched: true, reasons: [] });
  return { winner: winner?.mock.id ?? null, candidates: candidates.slice(0, MAX_CANDIDATES) };
}
