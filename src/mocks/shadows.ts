import { quote } from '../lib/text/quote.ts';
import type { MockRequest } from '../request/request.ts';
import type { Dimension } from '../router/bucket.ts';
import { covers } from '../rules/implication.ts';
import type { Candidate, Mock } from './mock.ts';
import { precedence, whyWins } from './precedence.ts';
import { FEW_CANDIDATES, type MockStore } from './store.ts';

// Nothing is stored: each answer is worked out from the router when asked, so it is true as mocks come and go.

/** Bounds the work on a crowded path. A shadow further off than this is not reported. */
const MAX_COMPARED = 128;

/** Whether `wide` is there whenever `narrow` is, and takes every request that `narrow` would. */
function hides(wide: Candidate, narrow: Candidate): boolean {
  const { times, ttlMs, scenario } = wide.mock;
  const other = narrow.mock.scenario;
  if (wide.mock === narrow.mock || times !== undefined || ttlMs !== undefined) return false;
  if (scenario?.state !== undefined && (scenario.name !== other?.name || scenario.state !== other.state)) return false;
  return precedence(wide, narrow) > 0 && covers(wide, narrow);
}

/** Offers, best first, the candidates whose shape and keys are at least as wide as this one's. */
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

/** A candidate that is proven to beat this mock, if every request for the mock has one. */
export function shadowOver(store: MockStore, mock: Mock): Candidate | undefined {
  let first: Candidate | undefined;
  for (const candidate of mock.candidates) {
    const found = searchWider(store, candidate, (other) => other === candidate || hides(other, candidate));
    if (!found || found === candidate) return undefined;
    first ??= found;
  }
  return first;
}

/** A mock that this one now shadows. Among many, only those with the same path and keys are examined. */
function mockHiddenBy(store: MockStore, mock: Mock): Mock | undefined {
  const [wide] = mock.candidates;
  if (!wide) return undefined;
  const isHidden = (other: Candidate): boolean => hides(wide, other) && shadowOver(store, other.mock) !== undefined;
  if (store.candidateCount > FEW_CANDIDATES) return searchWider(store, wide, isHidden)?.mock;
  return [...store.all()].find(({ candidates: [first] }) => first && isHidden(first));
}

/** What to tell whoever has just registered this mock. */
export function shadowWarnings(store: MockStore, mock: Mock): string[] {
  const [first] = mock.candidates;
  const shadow = shadowOver(store, mock);
  if (first && shadow) return [`this mock is shadowed and can never win: ${whyWins(shadow, first)}`];
  const hidden = mockHiddenBy(store, mock);
  return hidden ? [`${quote(hidden.id)} is now shadowed by this mock, and cannot win while it exists`] : [];
}
