import { performance } from 'node:perf_hooks';
import type { MockRequest } from '../request/request.ts';
import { COST, type Mismatch } from '../rules/condition.ts';
import { DISTANCE, roughDistance, totalDistance } from '../rules/distance.ts';
import { valuesIn } from './match.ts';
import type { Candidate, Mock } from './mock.ts';
import type { MockSet } from './mock-set.ts';
import { whyNotUsedIn } from './modes.ts';
import { precedence } from './precedence.ts';
import { isBrowsersOwn, isWrittenForPreflights, NOT_FOR_PREFLIGHTS } from './preflights.ts';
import { FEW_CANDIDATES, type MockStore } from './store.ts';

/** Comparing a large body with many mocks stops after this long, once there are enough to show. */
const BODY_BUDGET_MS = 200;
const ENOUGH = 3;

export interface NearMiss {
  candidate: Candidate;
  /** Empty if the mock matches. */
  mismatches: Mismatch[];
}

/** A few candidates are all compared with the request. Of more, the router picks the likely ones. */
function likelyCandidates(store: MockStore, { usage }: MockSet, request: MockRequest, count: number): Candidate[] {
  if (store.candidateCount <= FEW_CANDIDATES) return Array.from(store.all(), (mock) => mock.candidates).flat();
  const found = store.router.near(request.trimmedSegments, valuesIn(request), 2 * count);
  let room = FEW_CANDIDATES;
  // These passed the router, so they fail only on a rule that it cannot index, or on their lifetime.
  store.router.find(request.trimmedSegments, valuesIn(request), (candidate) => {
    if (room <= 0 && (usage.isAvailable(candidate.mock) || !candidate.holdsGivenShape(request))) return false;
    found.add(candidate);
    return --room <= -count;
  });
  // The router's walk is bounded, and may reach nothing. Any mock is then as near as the next.
  for (const { candidates } of store.all()) {
    if (found.size >= count) break;
    found.add(candidates[0] as Candidate);
  }
  return [...found];
}

interface RankedMiss extends NearMiss {
  /** By the path and the number of rules that fail. */
  roughDistance: number;
  /** The values that are right, less those that are wrong. */
  agreement: number;
  distance: number;
}

function compare(scope: MockSet, candidate: Candidate, request: MockRequest, maxCost: number): RankedMiss {
  const { settings, usage } = scope;
  const unavailable = [...whyNotUsedIn(settings.mode, candidate.mock), ...usage.whyUnavailable(candidate.mock)];
  if (isBrowsersOwn(request, settings) && !isWrittenForPreflights(candidate)) unavailable.push(NOT_FOR_PREFLIGHTS);
  const { mismatches: own, failedRules, agreeing } = candidate.compare(request, maxCost);
  const mismatches = [...unavailable, ...own];
  const penalty = mismatches.length > 0 && candidate.takesAnyPath ? DISTANCE.anyPath : 0;
  return {
    candidate,
    mismatches,
    roughDistance: roughDistance([...unavailable, ...own.filter(({ isPath }) => isPath)], failedRules) + penalty,
    // Mocks that fit in everything are ranked by precedence alone.
    agreement: own.length === 0 ? 0 : agreeing - own.length,
    distance: totalDistance(mismatches),
  };
}

const nearestFirst = (a: RankedMiss, b: RankedMiss): number =>
  a.roughDistance - b.roughDistance ||
  b.agreement - a.agreement ||
  a.distance - b.distance ||
  precedence(b.candidate, a.candidate);

/** Compares heads first, so that the time for bodies goes to the likeliest candidates. */
function compareAll(scope: MockSet, request: MockRequest, count: number): RankedMiss[] {
  const likely = scope.stores.flatMap((store) => likelyCandidates(store, scope, request, count));
  const byHead = likely.map((one) => compare(scope, one, request, COST.head));
  const deadline = performance.now() + BODY_BUDGET_MS;
  let bodies = 0;
  return byHead.sort(nearestFirst).flatMap((miss) => {
    if (miss.candidate.cost <= COST.head) return miss;
    return ++bodies > ENOUGH && performance.now() > deadline
      ? []
      : compare(scope, miss.candidate, request, COST.search);
  });
}

/** The mocks that are most like a request, nearest first. Those that match come first, in order of precedence. */
export function nearMisses(scope: MockSet, request: MockRequest, count: number): NearMiss[] {
  const requests = request.method === 'HEAD' ? [request, request.withMethod('GET')] : [request];
  const nearest = new Map<Mock, NearMiss>();
  for (const miss of requests.flatMap((one) => compareAll(scope, one, count)).sort(nearestFirst)) {
    if (nearest.size === count) break;
    if (!nearest.has(miss.candidate.mock)) nearest.set(miss.candidate.mock, miss);
  }
  return [...nearest.values()];
}

/** A mock without a verdict is the whole reason why its request went unmatched. */
export function undecidedMiss(candidate: Candidate, request: MockRequest): NearMiss {
  const asked = candidate.method === undefined ? request : request.withMethod(candidate.method);
  const hint = 'this mock may match, so no mock that it goes before was allowed to answer';
  return { candidate, mismatches: candidate.explain(asked).map((one) => ({ ...one, hint })) };
}
