import type { MockRequest } from '../request/request.ts';
import type { Mismatch } from '../rules/condition.ts';
import { totalDistance } from '../rules/logic.ts';
import type { Candidate, Mock } from './mock.ts';
import { precedence } from './precedence.ts';
import type { Scope } from './scope.ts';

/** Up to this many candidates are all compared with the request. Of more, the router picks the likely ones. */
const COMPARE_ALL = 100;
/** A mock that takes any path is less likely to have been meant than one that names this path. */
const NO_PATH = 0.45;
const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

export interface NearMiss {
  candidate: Candidate;
  /** Empty if the mock matches. */
  mismatches: Mismatch[];
  distance: number;
}

function likelyCandidates(scope: Scope, request: MockRequest, count: number): Iterable<Candidate> {
  const { store, usage } = scope;
  if (store.candidateCount <= COMPARE_ALL) return Array.from(store.all(), (mock) => mock.candidates).flat();
  const found = store.router.near(request.trimmedSegments, (dimension) => dimension.read(request), 2 * count);
  let room = COMPARE_ALL;
  // These passed the router, so they fail only on a rule that it cannot index, or on their lifetime.
  scope.search(request, (candidate) => {
    const wouldMatch = (): boolean => !usage.isAvailable(candidate.mock) && candidate.holdsGivenShape(request);
    if (room <= 0 && !wouldMatch()) return false;
    found.add(candidate);
    return --room <= -count;
  });
  return found;
}

function compare(scope: Scope, candidate: Candidate, request: MockRequest): NearMiss {
  const mismatches = [...scope.usage.whyUnavailable(candidate.mock), ...candidate.explain(request)];
  const penalty = mismatches.length > 0 && !candidate.hasPath ? NO_PATH : 0;
  return { candidate, mismatches, distance: totalDistance(mismatches) + penalty };
}

/** The mocks that are most like a request, nearest first. Those that match come first, in order of precedence. */
export function nearMisses(scope: Scope, request: MockRequest, count: number): NearMiss[] {
  const requests = request.method === 'HEAD' ? [request, request.withMethod('GET')] : [request];
  const all: NearMiss[] = [];
  for (const one of requests) {
    for (const candidate of likelyCandidates(scope, one, count)) all.push(compare(scope, candidate, one));
  }
  all.sort((a, b) => a.distance - b.distance || precedence(b.candidate, a.candidate));
  const nearest = new Map<Mock, NearMiss>();
  for (const miss of all) {
    if (nearest.size === count) break;
    if (!nearest.has(miss.candidate.mock)) nearest.set(miss.candidate.mock, miss);
  }
  return [...nearest.values()];
}

/** The methods with which this request would match. */
export function allowedMethods(scope: Scope, request: MockRequest): string[] {
  const methods = new Set([...COMMON_METHODS, ...scope.store.methods.names]);
  return [...methods].filter((method) => method !== request.method && scope.select(request.withMethod(method)));
}
