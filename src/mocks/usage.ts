import { plural, quote, showName } from '../lib/text/quote.ts';
import type { Mismatch } from '../rules/condition.ts';
import { DISTANCE } from '../rules/distance.ts';
import type { Mock } from './mock.ts';

export const START_STATE = 'start';

/** Tracks how one scope's requests have used the mocks: their call counts, and the states of their scenarios. */
export class Usage {
  readonly #states = new Map<string, string>();
  readonly #scope: string | null;
  #inheritedCalls = new WeakMap<Mock, number>();

  constructor(scope: string | null) {
    this.#scope = scope;
  }

  callsOf(mock: Mock): number {
    return mock.scope === this.#scope ? mock.calls : (this.#inheritedCalls.get(mock) ?? 0);
  }

  setCalls(mock: Mock, calls: number): void {
    if (mock.scope === this.#scope) mock.calls = calls;
    else this.#inheritedCalls.set(mock, calls);
  }

  /** Resets all call counts and scenario states. `own` lists the scope's own mocks. */
  clear(own: Iterable<Mock>): void {
    for (const mock of own) mock.calls = 0;
    this.#inheritedCalls = new WeakMap();
    this.#states.clear();
  }

  isDone(mock: Mock): boolean {
    return this.callsOf(mock) >= (mock.times ?? 1);
  }

  isPending(mock: Mock): boolean {
    return !mock.outline.optional && !mock.isRecorded && !this.isDone(mock);
  }

  stateOf(scenario: string): string {
    return this.#states.get(scenario) ?? START_STATE;
  }

  setState(scenario: string, state: string): void {
    this.#states.set(scenario, state);
  }

  /** The names of the scenarios whose state has been set. */
  get scenarios(): string[] {
    return [...this.#states.keys()];
  }

  isAvailable(mock: Mock): boolean {
    return !this.isUsedUp(mock) && !isExpired(mock) && !this.#isInOtherState(mock);
  }

  /** Counts a call and returns the previous count. With no `await` after `isAvailable`, the two are one atomic step. */
  claim(mock: Mock): number {
    if (mock.scenario?.next !== undefined) this.setState(mock.scenario.name, mock.scenario.next);
    if (mock.scope === this.#scope) return mock.calls++;
    const calls = this.callsOf(mock);
    this.#inheritedCalls.set(mock, calls + 1);
    return calls;
  }

  whyUnavailable(mock: Mock): Mismatch[] {
    const { times = 0, ttlMs, scenario } = mock;
    const reasons: [rule: string, expected: string, got: string][] = [];
    if (this.isUsedUp(mock)) reasons.push(['used up (times)', `at most ${plural(times, 'call')}`, 'one more']);
    if (isExpired(mock)) {
      const age = Date.now() - mock.registeredAt;
      reasons.push(['expired (ttlMs)', `a call within ${ttlMs} ms of registration`, `one after ${age} ms`]);
    }
    if (scenario?.state !== undefined && this.#isInOtherState(mock)) {
      const rule = `in another state (scenario ${showName(scenario.name)})`;
      reasons.push([rule, quote(scenario.state), quote(this.stateOf(scenario.name))]);
    }
    return reasons.map(([rule, expected, got]) => ({ rule, expected, got, distance: DISTANCE.lifetime }));
  }

  isUsedUp(mock: Mock): boolean {
    return mock.times !== undefined && this.callsOf(mock) >= mock.times;
  }

  #isInOtherState({ scenario }: Mock): boolean {
    return scenario?.state !== undefined && scenario.state !== this.stateOf(scenario.name);
  }
}

/** Returns whether the mock's availability depends on earlier requests. */
export function isConditional({ times, scenario }: Mock): boolean {
  return times !== undefined || scenario?.state !== undefined;
}

export function isExpired({ ttlMs, registeredAt }: Mock): boolean {
  return ttlMs !== undefined && Date.now() - registeredAt >= ttlMs;
}
