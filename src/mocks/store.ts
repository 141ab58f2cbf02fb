import type { MockRequest } from '../request/request.ts';
import { Router } from '../router/router.ts';
import { methodsIn } from '../rules/method.ts';
import type { Candidate, Mock } from './mock.ts';
import { precedence } from './precedence.ts';
import { isConditional, START_STATE } from './usage.ts';

export const MAX_MOCKS = 200_000;

/** Up to this many candidates are examined one by one. More than that need the router's index. */
export const FEW_CANDIDATES = 100;

/** A channel has reached a limit. The message says how to make room. */
export class LimitError extends Error {}

export const tooManyMocks = (): LimitError =>
  new LimitError(`A channel holds ${MAX_MOCKS} mocks at most. Delete some, or POST /api/reset.`);

/** The counters that all scopes of one channel share. */
export interface ChannelCounters {
  mocks: number;
  lastSerial: number;
  lastScopeId: number;
}

/** Counts how many mocks mention each name, so that the names in use are known without reading all mocks. */
class NameCounter {
  readonly #counts = new Map<string, number>();

  add(name: string, change: number): void {
    const count = (this.#counts.get(name) ?? 0) + change;
    if (count === 0) this.#counts.delete(name);
    else this.#counts.set(name, count);
  }

  get names(): string[] {
    return [...this.#counts.keys()];
  }

  get isEmpty(): boolean {
    return this.#counts.size === 0;
  }
}

/** A set of mocks with its indexes. Their calls are counted in `Usage`. */
export class MockStore {
  readonly router = new Router<Candidate, MockRequest>(precedence);
  /** The methods that the mocks' rules name. */
  readonly methods = new NameCounter();
  /** The states that mocks name, for each scenario. */
  readonly scenarios = new Map<string, NameCounter>();
  /** How many mocks have a `times` limit or need a scenario state, and so depend on earlier requests. */
  conditionalCount = 0;
  readonly #byId = new Map<string, Mock>();
  candidateCount = 0;
  readonly #counters: ChannelCounters;

  constructor(counters: ChannelCounters) {
    this.#counters = counters;
  }

  get size(): number {
    return this.#byId.size;
  }

  get(id: string): Mock | undefined {
    return this.#byId.get(id);
  }

  all(): IterableIterator<Mock> {
    return this.#byId.values();
  }

  /** Returns the mocks in order of registration. */
  inOrder(): Mock[] {
    return [...this.#byId.values()].sort((a, b) => a.order - b.order);
  }

  /** Adds the mocks. Each replaces any mock that has the same id. */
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
    if (this.#counters.mocks + mocks.filter(({ id }) => !this.#byId.has(id)).length > MAX_MOCKS) throw tooManyMocks();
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
    this.candidateCount += change * candidates.length;
    for (const { conditions } of candidates)
      for (const method of methodsIn(conditions)) this.methods.add(method, change);
    if (!scenario) return;
    const states = this.scenarios.get(scenario.name) ?? new NameCounter();
    for (const state of [START_STATE, scenario.state, scenario.next])
      if (state !== undefined) states.add(state, change);
    if (states.isEmpty) this.scenarios.delete(scenario.name);
    else this.scenarios.set(scenario.name, states);
  }
}
