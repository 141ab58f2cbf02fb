import type { Mock } from '../../mocks/mock.ts';
import type { Scope } from '../scope.ts';
import type { ClaimOption } from './claim-options.ts';
import { JournalBatch, type StoredOutcome } from './journal-batch.ts';
import { callsField, stampOf, stateField } from './stored-mock.ts';

/** Once a batch reaches any of these limits, the remaining items wait for the next one. */
const MAX_ITEMS = 1000;
const MAX_OPTIONS = 5000;
const MAX_BYTES = 4 * 1024 * 1024;

export const [NONE, AGAIN] = [-1, -2];

/**
 * The index of the first available option, `NONE`, or `AGAIN` if the scope or that mock is gone. If the mock was
 * claimed, its number of earlier calls and the claim's number follow.
 */
export type ClaimResult = [index: number, calls?: number, number?: number];

interface Counts {
  total: number;
  unmatched: number;
  calls: Map<Mock, number>;
}

/** The results of `batch.lua`. Each item takes its own, in the order in which the items were added. */
export interface BatchReply {
  nextId(): number;
  nextClaimResult(): ClaimResult;
}

/** Returns what `batch.lua` needs to check that an option is available, and to claim it. */
function optionForScript({ mock, selection }: ClaimOption, outcome: StoredOutcome | undefined, scope: Scope): object {
  const { id, times, scenario, folder } = mock;
  const isStoredHere = mock.scope === scope.name && folder === undefined;
  return {
    calls: callsField(mock),
    outcome: selection.winner && JSON.stringify(outcome),
    ...(isStoredHere && { id: JSON.stringify(id), stamp: stampOf(mock) }),
    times,
    scenario: scenario && stateField(scenario.name),
    state: JSON.stringify(scenario?.state),
    next: JSON.stringify(scenario?.next),
  };
}

/** Everything that goes to Redis in one round trip. Each claim has a journal record with `isClaim`, in order. */
export class Batch {
  readonly journal = new JournalBatch();
  readonly claims: object[] = [];
  /** The number of new requests that get an id whatever the script decides about the claims. */
  arrivals = 0;
  readonly handlers: ((batchReply: BatchReply) => void)[] = [];
  readonly #counts = new Map<number, Counts>();
  #optionCount = 0;

  get isFull(): boolean {
    return this.handlers.length >= MAX_ITEMS || this.#optionCount >= MAX_OPTIONS || this.journal.bytes >= MAX_BYTES;
  }

  count(scopeId: number, isArrival: boolean, isUnmatched: boolean, called?: Mock): void {
    const counts = this.#counts.get(scopeId) ?? { total: 0, unmatched: 0, calls: new Map() };
    this.#counts.set(scopeId, counts);
    this.arrivals += Number(isArrival);
    counts.total += Number(isArrival);
    counts.unmatched += Number(isUnmatched);
    if (called) counts.calls.set(called, (counts.calls.get(called) ?? 0) + 1);
  }

  /** Numbers are sent as text, so that the script need not format them. */
  get counts(): object[] {
    return Array.from(this.#counts, ([scopeId, { total, unmatched, calls }]) => {
      const pairs = Array.from(calls, ([mock, count]) => [callsField(mock), String(count)]);
      return { scope: String(scopeId), total, unmatched, calls: pairs };
    });
  }

  /** With `explainsMiss`, the script returns the scope's calls and scenario states if no option is available. */
  claim(
    scope: Scope,
    options: readonly ClaimOption[],
    outcomes: readonly StoredOutcome[],
    isArrival: boolean,
    explainsMiss: boolean,
  ): void {
    const terms = options.map((option, index) => optionForScript(option, outcomes[index], scope));
    this.claims.push({ scope: String(scope.id), options: terms, isArrival, explainsMiss });
    this.#optionCount += options.length;
  }
}
