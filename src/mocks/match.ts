import { BodyTooLarge } from '../request/decompress.ts';
import type { MockRequest } from '../request/request.ts';
import type { ValuesOf } from '../router/bucket.ts';
import type { Mismatch, Verdict } from '../rules/condition.ts';
import type { Candidate, Mock } from './mock.ts';
import type { MockSet } from './mock-set.ts';
import { isUsedIn } from './modes.ts';
import { isBrowsersOwn, isWrittenForPreflights } from './preflights.ts';

export interface Selection {
  winner: Candidate | undefined;
  /** The best candidate has no verdict. It may be the right one, so none after it may answer. */
  undecided: Candidate | undefined;
  /** The best candidate matches, but the request fails its requirement. */
  invalid: { mock: Mock; mismatches: Mismatch[] } | undefined;
  /** Once it is claimed, how many calls the winner had before. */
  calls: number;
}

export const NO_SELECTION: Selection = { winner: undefined, undecided: undefined, invalid: undefined, calls: 0 };

/** Chooses the mock that answers a request, without counting the call. A HEAD request falls back on the mocks for GET. */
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

/** Offers the candidates that the router finds for a request, best first, until one is accepted. */
export function findCandidate(
  mocks: MockSet,
  request: MockRequest,
  accept: (candidate: Candidate) => boolean,
): Candidate | undefined {
  const isPreflight = request.method === 'OPTIONS' && isBrowsersOwn(request, mocks.settings);
  const takes = isPreflight ? (one: Candidate): boolean => isWrittenForPreflights(one) && accept(one) : accept;
  const { trimmedSegments } = request;
  const own = mocks.store.size > 0 ? mocks.store.router.find(trimmedSegments, valuesIn(request), takes) : undefined;
  return own ?? mocks.inheritedStore?.router.find(trimmedSegments, valuesIn(request), takes);
}

/** What comes of the best candidate that a request has not failed. */
export function selectionOf(best: Candidate, verdict: Verdict, request: MockRequest): Selection {
  if (!verdict) return { ...NO_SELECTION, undecided: best };
  const mismatches = best.mock.requirement && best.unmetRequirements(request);
  if (mismatches?.length) return { ...NO_SELECTION, invalid: { mock: best.mock, mismatches } };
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
