import type { MockRequest } from '../request/request.ts';
import { Router } from '../router/router.ts';
import { methodsIn } from '../rules/method.ts';
import type { Candidate, Mock } from './mock.ts';
import { precedence } from './precedence.ts';
import { Tally } from './tally.ts';
import { isConditional, START } from './usage.ts';

export const MAX_MOCKS = 200_000;

/** Up to this many candidates can all be examined, where more need an index. */
export const FEW_CANDIDATES = 100;

/** A channel is full. The message names the cure. */
export class LimitError extends Error {}

export const tooManyMocks = (): LimitError =>
  new LimitError(`A channel holds ${MAX_MOCKS} mocks at most. Delete some, or POST /api/reset.`);

/** What the scopes of one channel count together. */
export interface ChannelCounters {
  mocks: number;
  lastSerial: number;
  lastScopeId: number;
}

/** A set of mocks with its indexes. It knows nothing of their calls. */
export class MockStore {
  readonly router = new Router<Candidate, MockRequest>(precedence);
  /** The methods that mocks ask for by name. */
  readonly methods = new Tally();
  /** The states that mocks name, for each scenario. */
  readonly scenarios = new Map<string, Tally>();
  /** How many of its mocks may be unavailable for how they have been used. */
  conditionalCount = 0;
  readonly #byId = new Map<string, Mock>();
  #candidateCount = 0;
  readonly #counters: ChannelCounters;

  constructor(counters: ChannelCounters) {
    this.#counters = counters;
  }

  get size(): number {
    return this.#byId.size;
  }

  get candidateCount(): number {
    return this.#candidateCount;
  }

  get(id: string): Mock | undefined {
    return this.#byId.get(id);
  }

  all(): IterableIterator<Mock> {
    return this.#byId.values();
  }

  /** In order of registration. */
  inOrder(): Mock[] {
    return [...this.#byId.values()].sort((a, b) => a.order - b.order);
  }

  /** Each replaces the mock that has its id. */
  putAll(mocks: readonly Mock[]): void {
    this.assertRoomFor(mocks);
    for (const mock of mocks) {
      this.delete(mock.id);
      this.#byId.set(mock.id, mock);
      for (const candidate of mock.candidates) this.router.add(candidate);
      this.#count(mock, 1);
    }
  }

  assertRoomFor(mocks: readonly { id: string }[]): void {
    if (this.#counters.mocks + mocks.filter(({ id }) => !this.#byId.has(id)).length <= MAX_MOCKS) return;
    throw tooManyMocks();
  }

  delete(id: string): boolean {
    const mock = this.#byId.get(id);
    if (!mock) return false;
    this.#byId.delete(id);
    for (const candidate of mock.candidates) this.router.remove(candidate);
    this.#count(mock, -1);
    return true;
  }

  #count(mock: Mock, change: number): void {
    const { candidates, scenario } = mock;
    if (isConditional(mock)) this.conditionalCount += change;
    this.#counters.mocks += change;
    this.#candidateCount += change * candidates.length;
    for (const { conditions } of candidates)
      for (const method of methodsIn(conditions)) this.methods.add(method, change);
    if (!scenario) return;
    const states = this.scenarios.get(scenario.name) ?? new Tally();
    for (const state of [START, scenario.state, scenario.next]) if (state !== undefined) states.add(state, change);
    if (states.isEmpty) this.scenarios.delete(scenario.name);
    else this.scenarios.set(scenario.name, states);
  }
}
