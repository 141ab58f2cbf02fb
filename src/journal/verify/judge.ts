import type { MockSet } from '../../mocks/mock-set.ts';
import type { Events } from '../events.ts';
import type { Journal } from '../journal.ts';
import type { JournalEntry } from '../slot.ts';

/** What a verification reads of its scope. */
export interface VerifiedScope extends MockSet {
  readonly journal: Journal;
  readonly events: Events;
}

/** A request that is shown with a failure, and what is wrong with it. */
export interface Exhibit {
  entry: JournalEntry;
  reasons: string[];
}

export interface Failure {
  message: string;
  closest: Exhibit[];
}

/** Decides one verification. It sees the journal's requests and then each new one, once. */
export interface Judge {
  /** Whether the request counts towards it. Its body must not be kept. */
  see(entry: JournalEntry): boolean;
  readonly count: number;
  /** Whether it holds on what has been seen. */
  holds(): boolean;
  /** Whether waiting would be of no use. */
  isSettled(): boolean;
  /** `waited` completes its first sentence, as in " within 500 ms". `counted` has the ids of the requests that counted. */
  explain(waited: string, counted: ReadonlySet<number>): Failure;
}
