import type { Mock } from '../mocks/mock.ts';
import type { Option } from './options.ts';
import { PageWriter } from './page.ts';
import { callsField, stateField } from './stored-mock.ts';

/** With either, the rest waits for the next batch. */
const MAX_ERRANDS = 1000;
const MAX_BYTES = 4 * 1024 * 1024;

export const [NONE, GONE] = [-1, -2];

/** The place of the first available option, `NONE`, or `GONE` with its scope. If it was taken, its earlier calls and the claim's number. */
export type Verdict = [pick: number, calls?: number, number?: number];

interface Counts {
  total: number;
  unmatched: number;
  calls: Record<string, number>;
}

/** What Redis has made of a batch. Each errand takes its part, in the order in which they were added. */
export interface Receipt {
  nextId(): number;
  nextVerdict(): Verdict;
}

function termsOf({ mock, selection }: Option): object {
  const { times, scenario } = mock;
  return {
    calls: callsField(mock),
    isTaken: selection.winner !== undefined,
    times,
    scenario: scenario && stateField(scenario.name),
    state: JSON.stringify(scenario?.state),
    next: JSON.stringify(scenario?.next),
  };
}

/** All that goes to Redis in one round trip. Each claim has one line with `fates`, in the same order. */
export class Batch {
  readonly page = new PageWriter();
  readonly claims: object[] = [];
  readonly counts: Record<number, Counts> = {};
  /** The lines that are sure to take an id. */
  arrivals = 0;
  readonly settlers: ((receipt: Receipt) => void)[] = [];

  get isFull(): boolean {
    return this.settlers.length >= MAX_ERRANDS || this.page.bytes >= MAX_BYTES;
  }

  count(scopeId: number, isArrival: boolean, isUnmatched: boolean, called?: Mock): void {
    this.counts[scopeId] ??= { total: 0, unmatched: 0, calls: Object.create(null) };
    const counts = this.counts[scopeId];
    this.arrivals += Number(isArrival);
    counts.total += Number(isArrival);
    counts.unmatched += Number(isUnmatched);
    if (!called) return;
    const field = callsField(called);
    counts.calls[field] = (counts.calls[field] ?? 0) + 1;
  }

  /** With `explainsMiss`, the scope's usage comes back if no option is available. */
  claim(scopeId: number, options: readonly Option[], isArrival: boolean, explainsMiss: boolean): void {
    this.claims.push({ scope: String(scopeId), options: options.map(termsOf), isArrival, explainsMiss });
  }
}
