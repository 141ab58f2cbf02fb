import type { Selection } from '../../mocks/match.ts';
import type { MockRequest } from '../../request/request.ts';
import { ConnectionClosedError } from '../../responses/delivery/pending-response.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Batch, BatchReply } from './batch.ts';
import { addClaim } from './claim.ts';
import type { StoredOutcome } from './journal-batch.ts';
import type { RequestBatcher } from './request-batcher.ts';
import type { SyncState } from './sync-state.ts';

/** A claim first offers this many mocks with `times`. The number doubles as long as they are all used up. */
const FIRST_OPTION_LIMIT = 8;

/** A request's journal entry as this replica knows it. Redis may have an older version. */
export interface DraftEntry {
  readonly outcome: StoredOutcome;
  response: MockResponse | undefined;
  isUnmatched: boolean;
}

/** Sends one request's claim and journal entry to Redis, in the batches that all requests share. */
export class RequestSync {
  scopeName: string | null = null;
  readonly #state: SyncState;
  readonly #batcher: RequestBatcher;
  /** The request stays in the scope that it first reached, even if that scope is reset. */
  #scopeId: number | undefined;
  #storedResponse: MockResponse | undefined;
  #isCountedAsUnmatched = false;
  #saving: Promise<void> | undefined;
  /** After a failure of Redis it is not known what was stored, so nothing more is sent. */
  #failure: unknown;

  constructor(state: SyncState, batcher: RequestBatcher) {
    this.#state = state;
    this.#batcher = batcher;
  }

  claim(request: MockRequest, limit = FIRST_OPTION_LIMIT): Promise<Selection> {
    return this.#send((batch, scopeId) => {
      const { mocks } = this.#batcher.follower;
      const scope = mocks.byId(scopeId);
      if (!scope) throw new ConnectionClosedError();
      mocks.assertUsable(scope);
      const readResult = addClaim(batch, scope, request, this.#state, limit);
      return (batchReply) => {
        const selection = readResult(batchReply);
        if (!selection && this.#state.id === undefined) this.#scopeId = undefined;
        return selection ?? this.claim(request, 2 * limit);
      };
    });
  }

  /** Stores the draft as it stands when the next batch leaves, so calls made until then share one write. */
  save(draft: DraftEntry): Promise<void> {
    this.#saving ??= this.#send((batch, scope) => {
      this.#saving = undefined;
      const state = this.#state;
      const { time, id } = state;
      const { response, isUnmatched } = draft;
      const outcome = { ...draft.outcome };
      if (response && response !== this.#storedResponse) outcome.answer = batch.journal.addResponse(response);
      batch.journal.add({ scope, time, id, fate: outcome }, id === undefined ? state.raw : undefined);
      batch.count(scope, id === undefined, isUnmatched && !this.#isCountedAsUnmatched);
      return (batchReply): void => {
        state.id = id ?? batchReply.nextId();
        this.#isCountedAsUnmatched ||= isUnmatched;
        this.#storedResponse = response;
      };
    });
    return this.#saving;
  }

  #send<T>(add: (batch: Batch, scopeId: number) => (batchReply: BatchReply) => T | Promise<T>): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) =>
      this.#batcher.send({
        scopeName: () => (this.#scopeId === undefined ? this.scopeName : undefined),
        addTo: (batch, scope) => {
          if (scope) this.#state.scope = scope;
          const scopeId = scope?.id ?? (this.#scopeId as number);
          const settle = add(batch, scopeId);
          return (batchReply) => {
            this.#scopeId = scopeId;
            try {
              resolve(settle(batchReply));
            } catch (error) {
              reject(error);
            }
          };
        },
        reject: (error, isFinal) => {
          if (isFinal) this.#failure = error;
          this.#saving = undefined;
          reject(error);
        },
      }),
    );
  }
}
