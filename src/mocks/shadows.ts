import type { MockRequest } from '../request/request.ts';
import type { Dimension } from '../router/bucket.ts';
import { covers } from '../rules/implication.ts';
import { nameOf } from './label.ts';
import type { Candidate, Mock } from './mock.ts';
import { precedence, whyWins } from './precedence.ts';
import { FEW_CANDIDATES, type MockStore } from './store.ts';

// A mock is shadowed if another mock always beats it. This is computed on demand, so it stays true as mocks change.

/** Limits the work on a path with many mocks. A shadow beyond this many candidates is not reported. */
const MAX_COMPARED = 128;

/** Returns whether `wide` is available whenever `narrow` is, outranks it, and matches every request that it does. */
function shadows(wide: Candidate, narrow: Candidate): boolean {
  const { times, ttlMs, scenario } = wide.mock;
  const other = narrow.mock.scenario;
  if (wide.mock === narrow.mock || times !== undefined || ttlMs !== undefined) return false;
  if (scenario?.state !== undefined && (scenario.name !== other?.name || scenario.state !== other.state)) return false;
  return precedence(wide, narrow) > 0 && covers(wide, narrow);
}

/** Visits, best first, the candidates whose path shape and keys are at least as wide, until `stop` accepts one. */
function searchWider(
  store: MockStore,
  candidate: Candidate,
  stop: (other: Candidate) => boolean,
): Candidate | undefined {
  const valuesOf = ({ id }: Dimension<MockRequest>): string[] =>
    candidate.keys.filter(({ dimension }) => dimension.id === id).map(({ value }) => value);
  let compared = 0;
  const found = store.router.find(candidate.shape.steps, valuesOf, (other) => ++compared > MAX_COMPARED || stop(other));
  return compared > MAX_COMPARED ? undefined : found;
}

/** Returns a candidate that shadows this mock, if each of the mock's candidates is proven to be shadowed. */
export function findShadow(store: MockStore, mock: Mock): Candidate | undefined {
  let first: Candidate | undefined;
  for (const candidate of mock.candidates) {
    const found = searchWider(store, candidate, (other) => other === candidate || shadows(other, candidate));
    if (!found || found === candidate) return undefined;
    first ??= found;
  }
  return first;
}

/** Returns a mock that this one now shadows. In a large store, only mocks with the same path and keys are examined. */
function mockShadowedBy(store: MockStore, mock: Mock): Mock | undefined {
  const [wide] = mock.candidates;
  if (!wide) return undefined;
  const isHidden = (other: Candidate): boolean => shadows(wide, other) && findShadow(store, other.mock) !== undefined;
  if (store.candidateCount > FEW_CANDIDATES) return searchWider(store, wide, isHidden)?.mock;
  return [...store.all()].find(({ candidates: [first] }) => first && isHidden(first));
}

/** Returns a warning if a newly registered mock is shadowed, or shadows another. */
export function shadowWarnings(store: MockStore, mock: Mock): string[] {
  const [first] = mock.candidates;
  const shadow = findShadow(store, mock);
  if (first && shadow) return [`this mock is shadowed and can never win: ${whyWins(shadow, first)}`];
  const hidden = mockShadowedBy(store, mock);
  return hidden ? [`${nameOf(hidden)} is now shadowed by this mock, and cannot win while it exists`] : [];
}
