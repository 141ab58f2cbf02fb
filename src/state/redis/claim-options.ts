// Finds the mocks that a request could claim. Only Redis knows which of them are used up or in another scenario state.
import { findCandidate, type Selection, selectionOf } from '../../mocks/match.ts';
import type { Mock } from '../../mocks/mock.ts';
import { isUsedIn } from '../../mocks/modes.ts';
import { isConditional, isExpired } from '../../mocks/usage.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Scope } from '../scope.ts';

/** A matching mock, and the selection that applies if it is the first one that is available. */
export interface ClaimOption {
  mock: Mock;
  selection: Selection;
}

export interface ClaimOptions {
  /** The options, best first. */
  options: ClaimOption[];
  /** True if the search stopped at its limit, so there may be more options. */
  hasMore: boolean;
  /** The error that testing the next candidate threw. It only matters if no option is available. */
  error: unknown;
}

/** Matches as `selectMock` does, but goes on past mocks that may be unavailable, up to `limit` with `times`. */
export function findClaimOptions(scope: Scope, request: MockRequest, limit: number): ClaimOptions {
  const { mode } = scope.settings;
  const found: ClaimOptions = { options: [], hasMore: false, error: undefined };
  let remaining = limit;
  const search = (variant: MockRequest): unknown =>
    findCandidate(scope, variant, (candidate) => {
      const { mock } = candidate;
      // Calls only grow, so a mock that is known to be used up stays so. A scenario's state may have changed.
      if (!isUsedIn(mode, mock) || isExpired(mock) || scope.usage.isUsedUp(mock)) return false;
      const verdict = candidate.holdsGivenShape(variant);
      if (verdict === false) return false;
      found.options.push({ mock, selection: selectionOf(candidate, verdict, variant) });
      found.hasMore = mock.times !== undefined && --remaining === 0;
      return found.hasMore || !isConditional(mock);
    });
  try {
    if (!search(request) && request.method === 'HEAD') search(request.withMethod('GET'));
  } catch (error) {
    found.error = error;
  }
  return found;
}
