import type { MockSet } from '../../mocks/mock-set.ts';
import type { Events } from '../events.ts';
import type { Journal } from '../journal.ts';
import type { JournalEntry } from '../slot.ts';

/** The parts of a scope that a verification reads. */
export interface VerifiedScope extends MockSet {
  readonly journal: Journal;
  readonly events: Events;
}

/** A request that a failed verification lists, with the reasons why it does not match. */
export interface ReportedRequest {
  entry: JournalEntry;
  reasons: string[];
}

export interface Failure {
  message: string;
  closest: ReportedRequest[];
}

/** Decides one verification. It observes the requests in the journal and then each new request, once each. */
export interface Verifier {
  /** Returns whether the request counts towards the verification. It must not keep a reference to the body. */
  observe(entry: JournalEntry): boolean;
  readonly count: number;
  /** Returns whether the verification passes on the requests observed so far. */
  holds(): boolean;
  /** Returns whether the wait can end now, with a pass or a failure. */
  isSettled(): boolean;
  /** Describes the failure. `waited` is text such as " within 500 ms", and `counted` has the counted requests' ids. */
  explain(waited: string, counted: ReadonlySet<number>): Failure;
}
