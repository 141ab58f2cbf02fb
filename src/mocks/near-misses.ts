import { performance } from 'node:perf_hooks';
import type { MockRequest } from '../request/request.ts';
import { COST, type Mismatch } from '../rules/condition.ts';
import { DISTANCE, roughDistance, totalDistance } from '../rules/distance.ts';
import { valueReader } from './match.ts';
import type { Candidate, Mock } from './mock.ts';
import type { MockSet } from './mock-set.ts';
import { whyNotUsedIn } from './modes.ts';
import { precedence } from './precedence.ts';
import { isCorsPreflight, isWrittenForPreflights, NOT_FOR_PREFLIGHTS } from './preflights.ts';
import { FEW_CANDIDATES, type MockStore } from './store.ts';

/** Comparing a large body with many mocks stops after this long, once `MIN_BODIES_COMPARED` have been compared. */
const BODY_BUDGET_MS = 200;
const MIN_BODIES_COMPARED = 3;

export interface NearMiss {
  candidate: Candidate;
  /** The rules that the request fails. The list is empty if the mock matches. */
  mismatches: Mismatch[];
}

/** Returns the candidates to compare with a request: all of a small store, or those that the router finds likely. */
function likelyCandidates(store: MockStore, { usage }: MockSet, request: MockRequest, count: number): Candidate[] {
  if (store.candidateCount <= FEW_CANDIDATES) return Array.from(store.all(), (mock) => mock.candidates).flat();
  const found = store.router.near(request.trimmedSegments, valueReader(request), 2 * count);
  let remaining = FEW_CANDIDATES;
  // These candidates pass the router, so they can fail only on a rule that it cannot index, or by being unavailable.
  store.router.find(request.trimmedSegments, valueReader(request), (candidate) => {
    if (remaining <= 0 && (usage.isAvailable(candidate.mock) || !candidate.holdsGivenShape(request))) return false;
    found.add(candidate);
    return --remaining <= -count;
  });
  // The router's search is bounded and may find too few. Any other mock is then as close as the next.
  for (const { candidates } of store.all()) {
    if (found.size >= count) break;
    found.add(candidates[0] as Candidate);
  }
  return [...found];
}

interface RankedMiss extends NearMiss {
  /** A distance that counts only the path and the number of failed rules. */
  roughDistance: number;
  /** The number of values that match, minus the number that do not. */
  agreement: number;
  distance: number;
}

function compare(scope: MockSet, candidate: Candidate, request: MockRequest, maxCost: number): RankedMiss {
  const { settings, usage } = scope;
  const unavailable = [...whyNotUsedIn(settings.mode, candidate.mock), ...usage.whyUnavailable(candidate.mock)];
  if (isCorsPreflight(request, settings) && !isWrittenForPreflights(candidate)) unavailable.push(NOT_FOR_PREFLIGHTS);
  const { mismatches: failed, failedRules, agreeing } = candidate.compare(request, maxCost);
  const mismatches = [...unavailable, ...failed];
  const penalty = mismatches.length > 0 && candidate.takesAnyPath ? DISTANCE.anyPath : 0;
  return {
    candidate,
    mismatches,
    roughDistance: roughDistance([...unavailable, ...failed.filter(({ isPath }) => isPath)], failedRules) + penalty,
    // Mocks that match every rule are ranked by precedence alone.
    agreement: failed.length === 0 ? 0 : agreeing - failed.length,
    distance: totalDistance(mismatches),
  };
}

const nearestFirst = (a: RankedMiss, b: RankedMiss): number =>
  a.roughDistance - b.roughDistance ||
  b.agreement - a.agreement ||
  a.distance - b.distance ||
  precedence(b.candidate, a.candidate);

/** Compares everything but the body first, so that the time budget for bodies goes to the likeliest candidates. */
function compareAll(scope: MockSet, request: MockRequest, count: number): RankedMiss[] {
  const likely = scope.stores.flatMap((store) => likelyCandidates(store, scope, request, count));
  const byHead = likely.map((candidate) => compare(scope, candidate, request, COST.head));
  const deadline = performance.now() + BODY_BUDGET_MS;
  let bodies = 0;
  return byHead.sort(nearestFirst).flatMap((miss) => {
    if (miss.candidate.cost <= COST.head) return miss;
    return ++bodies > MIN_BODIES_COMPARED && performance.now() > deadline
      ? []
      : compare(scope, miss.candidate, request, COST.search);
  });
}

/** Returns the mocks closest to a request, nearest first. Mocks that match come first, in order of precedence. */
export function nearMisses(scope: MockSet, request: MockRequest, count: number): NearMiss[] {
  const requests = request.method === 'HEAD' ? [request, request.withMethod('GET')] : [request];
  const nearest = new Map<Mock, NearMiss>();
  for (const miss of requests.flatMap((variant) => compareAll(scope, variant, count)).sort(nearestFirst)) {
    if (nearest.size === count) break;
    if (!nearest.has(miss.candidate.mock)) nearest.set(miss.candidate.mock, miss);
  }
  return [...nearest.values()];
}

/** Explains a miss that an undecided candidate caused. That candidate is the whole reason for the miss. */
export function undecidedMiss(candidate: Candidate, request: MockRequest): NearMiss {
  const asked = candidate.method === undefined ? request : request.withMethod(candidate.method);
  const hint = 'this mock may match, so no mock that it goes before was allowed to answer';
  return { candidate, mismatches: candidate.explain(asked).map((mismatch) => ({ ...mismatch, hint })) };
}
