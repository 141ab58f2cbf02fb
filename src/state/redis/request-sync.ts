import { isUnmatched } from '../../journal/slot.ts';
import type { Selection } from '../../mocks/match.ts';
import { ConnectionClosedError } from '../../responses/delivery/pending-response.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Batch, BatchReply } from './batch.ts';
import { addClaim } from './claim.ts';
import type { StoredOutcome } from './journal-batch.ts';
import type { RequestBatcher } from './request-batcher.ts';
import { SyncState, type Visit } from './sync-state.ts';

/** How many mocks with `times` a claim offers. It doubles while that is too few. */
const FIRST_REACH = 8;

/** One request's dealings with Redis. */
export class RequestSync {
  scopeName: string | null = null;
  readonly syncState = new SyncState();
  readonly #visit: Visit;
  readonly #batcher: RequestBatcher;
  /** It stays in the scope that it was placed in, though that is reset. */
  #scopeId: number | undefined;
  #storedAnswer: MockResponse | undefined;
  #saving: Promise<void> | undefined;
  /** Once Redis has failed it, it is not known what was stored, so nothing more is. */
  #failure: unknown;

  constructor(visit: Visit, batcher: RequestBatcher) {
    this.#visit = visit;
    this.#batcher = batcher;
  }

  /** Chooses a mock, and counts its use. */
  claim(reach = FIRST_REACH): Promise<Selection> {
    return this.#send((batch, scopeId) => {
      const { mocks } = this.#batcher.follower;
      const scope = mocks.byId(scopeId);
      if (!scope) throw new ConnectionClosedError();
      mocks.assertWhole(scope);
      const outcome = addClaim(batch, scope, this.#visit, this.syncState, reach);
      return (batchReply) => {
        const selection = outcome(batchReply);
        if (!selection && this.syncState.id === undefined) this.#scopeId = undefined;
        return selection ?? this.claim(2 * reach);
      };
    });
  }

  /** Stores what the request has come to by the time that the next batch leaves. */
  save(): Promise<void> {
    this.#saving ??= this.#send((batch, scope) => {
      this.#saving = undefined;
      const { syncState } = this;
      const { time, id } = syncState;
      const entry = this.#visit.entry();
      const { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes, answer } = entry;
      const fate: StoredOutcome = { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes };
      if (answer && answer !== this.#storedAnswer) fate.answer = batch.page.placeOf(answer, entry.isAnswerCut);
      batch.page.add({ scope, time, id, fate }, id === undefined ? this.#visit.raw : undefined);
      batch.count(scope, id === undefined, !syncState.isJudged && isUnmatched(entry));
      return (batchReply): void => {
        syncState.id = id ?? batchReply.nextId();
        syncState.isJudged ||= !isHeld;
        this.#storedAnswer = answer;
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
          if (scope) this.#visit.scope = scope;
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
