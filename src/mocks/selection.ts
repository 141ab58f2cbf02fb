import { BodyTooLarge } from '../request/decompress.ts';
import type { MockRequest } from '../request/request.ts';
import type { ValuesOf } from '../router/bucket.ts';
import type { Mismatch, Verdict } from '../rules/condition.ts';
import type { Candidate, Mock } from './mock.ts';

export interface Selection {
  winner: Candidate | undefined;
  /** The best candidate has no verdict. It may be the right one, so none after it may answer. */
  undecided: Candidate | undefined;
  /** The best candidate matches, but the request fails its requirement. */
  invalid: { mock: Mock; flaws: Mismatch[] } | undefined;
  /** Once it is claimed, how many calls the winner had before. */
  calls: number;
}

export const NO_SELECTION: Selection = { winner: undefined, undecided: undefined, invalid: undefined, calls: 0 };

/** What comes of the best candidate that a request has not failed. */
export function selectionOf(best: Candidate, verdict: Verdict, request: MockRequest): Selection {
  if (!verdict) return { ...NO_SELECTION, undecided: best };
  const flaws = best.mock.requirement && best.flawsIn(request);
  if (flaws?.length) return { ...NO_SELECTION, invalid: { mock: best.mock, flaws } };
  return { winner: best, undecided: undefined, invalid: undefined, calls: 0 };
}

/** Reads a request for the router. A body that is too large is only refused if a candidate needs it. */
export function valuesIn(request: MockRequest): ValuesOf<MockRequest> {
  return (dimension) => {
    try {
      return dimension.read(request);
    } catch (error) {
      if (error instanceof BodyTooLarge) return undefined;
      throw error;
    }
  };
}
