import { isUnmatched } from '../../journal/slot.ts';
import type { Selection } from '../../mocks/match.ts';
import { Gone } from '../../responses/delivery/pending-response.ts';
import type { Answer } from '../../responses/mock-response.ts';
import type { Batch, Receipt } from './batch.ts';
import { addClaim } from './claim.ts';
import type { Fate } from './journal-batch.ts';
import type { Courier } from './request-batcher.ts';
import { Standing, type Visit } from './sync-state.ts';

/** How many mocks with `times` a claim offers. It doubles while that is too few. */
const FIRST_REACH = 8;

/** One request's dealings with Redis. */
export class Trace {
  scopeName: string | null = null;
  readonly standing = new Standing();
  readonly #visit: Visit;
  readonly #courier: Courier;
  /** It stays in the scope that it was placed in, though that is reset. */
  #scopeId: number | undefined;
  #storedAnswer: Answer | undefined;
  #saving: Promise<void> | undefined;
  /** Once Redis has failed it, it is not known what was stored, so nothing more is. */
  #failure: unknown;

  constructor(visit: Visit, courier: Courier) {
    this.#visit = visit;
    this.#courier = courier;
  }

  /** Chooses a mock, and counts its use. */
  claim(reach = FIRST_REACH): Promise<Selection> {
    return this.#send((batch, scopeId) => {
      const { mocks } = this.#courier.follower;
      const scope = mocks.byId(scopeId);
      if (!scope) throw new Gone();
      mocks.assertWhole(scope);
      const outcome = addClaim(batch, scope, this.#visit, this.standing, reach);
      return (receipt) => {
        const selection = outcome(receipt);
        if (!selection && this.standing.id === undefined) this.#scopeId = undefined;
        return selection ?? this.claim(2 * reach);
      };
    });
  }

  /** Stores what the request has come to by the time that the next batch leaves. */
  save(): Promise<void> {
    this.#saving ??= this.#send((batch, scope) => {
      this.#saving = undefined;
      const { standing } = this;
      const { time, id } = standing;
      const entry = this.#visit.entry();
      const { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes, answer } = entry;
      const fate: Fate = { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes };
      if (answer && answer !== this.#storedAnswer) fate.answer = batch.page.placeOf(answer, entry.isAnswerCut);
      batch.page.add({ scope, time, id, fate }, id === undefined ? this.#visit.sent : undefined);
      batch.count(scope, id === undefined, !standing.isJudged && isUnmatched(entry));
      return (receipt): void => {
        standing.id = id ?? receipt.nextId();
        standing.isJudged ||= !isHeld;
        this.#storedAnswer = answer;
      };
    });
    return this.#saving;
  }

  #send<T>(add: (batch: Batch, scopeId: number) => (receipt: Receipt) => T | Promise<T>): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) =>
      this.#courier.send({
        scopeName: () => (this.#scopeId === undefined ? this.scopeName : undefined),
        addTo: (batch, scope) => {
          if (scope) this.#visit.scope = scope;
          const scopeId = scope?.id ?? (this.#scopeId as number);
          const settle = add(batch, scopeId);
          return (receipt) => {
            this.#scopeId = scopeId;
            try {
              resolve(settle(receipt));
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
