import { findCandidate, type Selection, selectionOf } from '../../mocks/match.ts';
import type { Mock } from '../../mocks/mock.ts';
import { isUsedIn } from '../../mocks/modes.ts';
import { isConditional, isExpired } from '../../mocks/usage.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Scope } from '../scope.ts';

/** What comes of a request if this is the first mock that is available. */
export interface Option {
  mock: Mock;
  selection: Selection;
}

export interface Choice {
  /** Best first. Only Redis knows which of them are used up, or in another state. */
  options: Option[];
  /** There may be further ones. */
  isCut: boolean;
  /** What testing the next candidate threw. It only matters if no option is available. */
  error: unknown;
}

/** Matches as `Scope.select` does, but goes on past each mock that may be unavailable. `reach` bounds those with `times`. */
export function choiceFor(scope: Scope, request: MockRequest, reach: number): Choice {
  const { mode } = scope.settings;
  const choice: Choice = { options: [], isCut: false, error: undefined };
  let room = reach;
  const search = (asked: MockRequest): unknown =>
    findCandidate(scope, asked, (candidate) => {
      const { mock } = candidate;
      // Calls only grow, so a mock that is known to be used up stays so. A scenario's state may have changed.
      if (!isUsedIn(mode, mock) || isExpired(mock) || scope.usage.isUsedUp(mock)) return false;
      const verdict = candidate.holdsGivenShape(asked);
      if (verdict === false) return false;
      choice.options.push({ mock, selection: selectionOf(candidate, verdict, asked) });
      choice.isCut = mock.times !== undefined && --room === 0;
      return choice.isCut || !isConditional(mock);
    });
  try {
    if (!search(request) && request.method === 'HEAD') search(request.withMethod('GET'));
  } catch (error) {
    choice.error = error;
  }
  return choice;
}
