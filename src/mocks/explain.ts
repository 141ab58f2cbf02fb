import { type Static, Type } from '@sinclair/typebox';
import type { MockRequest } from '../request/request.ts';
import type { Mismatch } from '../rules/condition.ts';
import { oneOfTypes } from '../schema/types.ts';
import { quote } from '../text/quote.ts';
import type { Candidate } from './mock.ts';
import { nearMisses } from './near-misses.ts';
import { whyWins } from './precedence.ts';
import type { Scope } from './scope.ts';

const MAX_CANDIDATES = 50;

export const Explanation = Type.Object({
  winner: oneOfTypes<string | null>(['string', 'null']),
  candidates: Type.Array(
    Type.Object({ id: Type.String(), matched: Type.Boolean(), reasons: Type.Array(Type.String()) }),
    {
      description: `The winner, the mocks that matched but lost, then the closest others: ${MAX_CANDIDATES} at most.`,
    },
  ),
});

export type Explanation = Static<typeof Explanation>;

function sentence({ rule, expected, got, hint }: Mismatch): string {
  return `${rule}: expected ${expected}, got ${got}${hint ? ` (${hint})` : ''}`;
}

/** What would happen to a request, and why. Nothing is counted. */
export function explain(scope: Scope, request: MockRequest): Explanation {
  const winner = scope.select(request);
  const whyLost = (loser: Candidate, first: Candidate): string =>
    first.holdsGivenShape(request) && !loser.holdsGivenShape(request)
      ? `it matches as GET, but ${quote(first.mock.id)} matches HEAD itself`
      : `it matches, but ${whyWins(first, loser)}`;
  const others = nearMisses(scope, request, MAX_CANDIDATES)
    .filter(({ candidate }) => candidate.mock !== winner?.mock)
    .map(({ candidate, mismatches }) => {
      const matched = winner !== undefined && mismatches.length === 0;
      return {
        id: candidate.mock.id,
        matched,
        reasons: matched ? [whyLost(candidate, winner)] : mismatches.map(sentence),
      };
    });
  const first = winner ? [{ id: winner.mock.id, matched: true, reasons: [] }] : [];
  return { winner: winner?.mock.id ?? null, candidates: [...first, ...others].slice(0, MAX_CANDIDATES) };
}
