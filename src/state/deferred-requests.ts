import type { RequestView } from '../journal/view.ts';
import type { Json } from '../lib/json/value.ts';
import type { Mock } from '../mocks/mock.ts';
import { LimitError } from '../mocks/store.ts';
import type { Scope } from './scope.ts';

export const MAX_WAITING = 10_000;

export const tooManyWaiting = (): LimitError =>
  new LimitError(
    `${MAX_WAITING} requests are already waiting in this channel. Answer them with POST /api/deferred/{id}, or reset their scopes.`,
  );

/** A request that waits for the test to answer it. */
export interface WaitingRequest {
  /** The journal entry, with the whole body. It is kept here because the journal may drop or truncate its own. */
  view: RequestView;
  /** True if the request came in a named scope, and its mock belongs to the channel. */
  isInherited: boolean;
  /** The result of `registrationOf` for its mock. */
  registration: string;
}

export interface WaitingFilter {
  /** Selects the requests of this mock. For a mock of the channel, that includes those which came in scopes. */
  mock?: string | undefined;
  /** Selects the requests of one registration of that mock. */
  registration?: string | undefined;
  /** Selects the requests that began to wait after this cursor was returned. */
  after?: number | undefined;
}

export interface WaitingList {
  /** In the order in which they began to wait. */
  requests: RequestView[];
  cursor: number;
}

export interface Wait {
  /** Resolves to the response definition that the test gives. Rejects if it cannot be delivered. */
  answer: Promise<Json>;
  /** Ends the wait. Resolves to false if an answer came first, and `answer` is then settled. */
  cancel(): Promise<boolean>;
}

/** The requests of one channel that wait for an answer, on any replica. */
export interface DeferredRequests {
  /** Returns a text that tells a mock from earlier and later ones with its id, and is the same on every replica. */
  registrationOf(mock: Mock): string;
  /** `answer` rejects with a `LimitError` if too many requests are waiting. The caller cancels at `timeoutMs`. */
  add(scope: Scope, request: WaitingRequest, timeoutMs: number): Wait;
  list(scope: Scope, filter: WaitingFilter): Promise<WaitingList>;
  find(scope: Scope, id: number): Promise<WaitingRequest | undefined>;
  /** Resolves to false if the request no longer waits, so that only one answer is ever accepted. */
  answer(scope: Scope, id: number, definition: Json): Promise<boolean>;
  /** Calls the listener when a request begins to wait, with its mock's id if that is known. Returns an unsubscriber. */
  watch(listener: (mock: string | undefined) => void): () => void;
}
