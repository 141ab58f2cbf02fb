import type { JournalEntry } from '../../journal/slot.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { MockRequest, RawRequest } from '../../request/request.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Scope } from '../scope.ts';

/** A request on a replica, as its dealings with Redis see it. */
export interface Visit {
  /** As the client sent it. */
  readonly raw: RawRequest;
  readonly request: MockRequest;
  scope: Scope;
  /** The whole answer of a mock, if that is known beforehand and nothing follows it. */
  foresee(mock: Mock): MockResponse | undefined;
  elapsedMs(): number;
  /** What it has come to so far. */
  entry(): JournalEntry;
}

/** What Redis has of a request. */
export class SyncState {
  readonly time = Date.now();
  /** Set once it is in the journal. */
  id: number | undefined;
  /** It has been counted as matched or unmatched. */
  isJudged = false;
  /** Its claim has stored its answer too, so there is nothing left to save. */
  isComplete = false;
  /** Its place among the claims of its scope. */
  claimNumber = 0;
}
