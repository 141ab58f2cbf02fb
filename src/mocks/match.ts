import { BodyTooLargeError } from '../request/decompress.ts';
import type { MockRequest } from '../request/request.ts';
import type { ValuesOf } from '../router/bucket.ts';
import type { Mismatch, Verdict } from '../rules/condition.ts';
import type { Candidate, Mock } from './mock.ts';
import type { MockSet } from './mock-set.ts';
import { isUsedIn } from './modes.ts';
import { isCorsPreflight, isWrittenForPreflights } from './preflights.ts';

export interface Selection {
  winner: Candidate | undefined;
  /** The best candidate, if it is undecided. Lower-ranked mocks are not tried, since this one might have matched. */
  undecided: Candidate | undefined;
  /** The best mock, if it matches but the request fails its `requires` rule. */
  invalid: { mock: Mock; mismatches: Mismatch[] } | undefined;
  /** How many calls the winner had before this one. It is set when the winner is claimed. */
  calls: number;
}

export const NO_SELECTION: Selection = { winner: undefined, undecided: undefined, invalid: undefined, calls: 0 };

/** Chooses the mock that answers a request, without counting the call. A HEAD request falls back to GET mocks. */
export function selectMock(mocks: MockSet, request: MockRequest): Selection {
  const { settings, usage } = mocks;
  let verdict: Verdict = false;
  const first = findCandidate(mocks, request, (candidate) => {
    const { mock } = candidate;
    verdict = isUsedIn(settings.mode, mock) && usage.isAvailable(mock) && candidate.holdsGivenShape(request);
    return verdict !== false;
  });
  if (first) return selectionOf(first, verdict, request);
  return request.method === 'HEAD' ? selectMock(mocks, request.withMethod('GET')) : NO_SELECTION;
}

/** Returns the router's best candidate that passes `accept`. A scope's own mocks come before inherited ones. */
export function findCandidate(
  mocks: MockSet,
  request: MockRequest,
  accept: (candidate: Candidate) => boolean,
): Candidate | undefined {
  const isPreflight = request.method === 'OPTIONS' && isCorsPreflight(request, mocks.settings);
  const test = isPreflight ? (next: Candidate): boolean => isWrittenForPreflights(next) && accept(next) : accept;
  const { trimmedSegments } = request;
  const own = mocks.store.size > 0 ? mocks.store.router.find(trimmedSegments, valueReader(request), test) : undefined;
  return own ?? mocks.inheritedStore?.router.find(trimmedSegments, valueReader(request), test);
}

/** Builds the selection from the best candidate that matched the request or was undecided. */
export function selectionOf(best: Candidate, verdict: Verdict, request: MockRequest): Selection {
  if (!verdict) return { ...NO_SELECTION, undecided: best };
  const mismatches = best.mock.requirement && best.unmetRequirements(request);
  if (mismatches?.length) return { ...NO_SELECTION, invalid: { mock: best.mock, mismatches } };
  return { winner: best, undecided: undefined, invalid: undefined, calls: 0 };
}

/** Returns a reader of request values for the router. An oversized body is rejected only if a candidate needs it. */
export function valueReader(request: MockRequest): ValuesOf<MockRequest> {
  return (dimension) => {
    try {
      return dimension.read(request);
    } catch (error) {
      if (error instanceof BodyTooLargeError) return undefined;
      throw error;
    }
  };
}
