import type { Mock } from '../../mocks/mock.ts';
import type { Scope } from '../scope.ts';
import { JournalBatch, type StoredOutcome } from './journal-batch.ts';
import type { Option } from './options.ts';
import { callsField, stampOf, stateField } from './stored-mock.ts';

/** With any of these, the rest waits for the next batch. */
const MAX_ITEMS = 1000;
const MAX_OPTIONS = 5000;
const MAX_BYTES = 4 * 1024 * 1024;

export const [NONE, AGAIN] = [-1, -2];

/** The place of the first available option, `NONE`, or `AGAIN` if its scope or that mock is gone. If it was taken, its earlier calls and the claim's number. */
export type ClaimResult = [pick: number, calls?: number, number?: number];

interface Counts {
  total: number;
  unmatched: number;
  calls: Map<Mock, number>;
}

/** What Redis has made of a batch. Each errand takes its part, in the order in which they were added. */
export interface BatchReply {
  nextId(): number;
  nextClaimResult(): ClaimResult;
}

function termsOf({ mock, selection }: Option, fate: StoredOutcome | undefined, scope: Scope): object {
  const { id, times, scenario, folder } = mock;
  const isStoredHere = mock.scope === scope.name && folder === undefined;
  return {
    calls: callsField(mock),
    fate: selection.winner && JSON.stringify(fate),
    ...(isStoredHere && { id: JSON.stringify(id), stamp: stampOf(mock) }),
    times,
    scenario: scenario && stateField(scenario.name),
    state: JSON.stringify(scenario?.state),
    next: JSON.stringify(scenario?.next),
  };
}

/** All that goes to Redis in one round trip. Each claim has one line with `isClaim`, in the same order. */
export class Batch {
  readonly page = new JournalBatch();
  readonly claims: object[] = [];
  /** The lines that are sure to take an id. */
  arrivals = 0;
  readonly settlers: ((batchReply: BatchReply) => void)[] = [];
  readonly #counts = new Map<number, Counts>();
  #optionCount = 0;

  get isFull(): boolean {
    return this.settlers.length >= MAX_ITEMS || this.#optionCount >= MAX_OPTIONS || this.page.bytes >= MAX_BYTES;
  }

  count(scopeId: number, isArrival: boolean, isUnmatched: boolean, called?: Mock): void {
    const counts = this.#counts.get(scopeId) ?? { total: 0, unmatched: 0, calls: new Map() };
    this.#counts.set(scopeId, counts);
    this.arrivals += Number(isArrival);
    counts.total += Number(isArrival);
    counts.unmatched += Number(isUnmatched);
    if (called) counts.calls.set(called, (counts.calls.get(called) ?? 0) + 1);
  }

  /** Numbers go as text, which spares the script formatting them. */
  get counts(): object[] {
    return Array.from(this.#counts, ([scopeId, { total, unmatched, calls }]) => {
      const pairs = Array.from(calls, ([mock, count]) => [callsField(mock), String(count)]);
      return { scope: String(scopeId), total, unmatched, calls: pairs };
    });
  }

  /** With `explainsMiss`, the scope's usage comes back if no option is available. */
  claim(
    scope: Scope,
    options: readonly Option[],
    fates: readonly StoredOutcome[],
    isArrival: boolean,
    explainsMiss: boolean,
  ): void {
    const terms = options.map((option, index) => termsOf(option, fates[index], scope));
    this.claims.push({ scope: String(scope.id), options: terms, isArrival, explainsMiss });
    this.#optionCount += options.length;
  }
}
