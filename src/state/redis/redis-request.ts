import type { OutboundCalls } from '../../journal/outbound-calls.ts';
import { isUnmatched, type Match } from '../../journal/slot.ts';
import type { Selection } from '../../mocks/match.ts';
import { LimitError } from '../../mocks/store.ts';
import type { MockRequest, RawRequest } from '../../request/request.ts';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';
import { type MockResponse, sendsHead } from '../../responses/mock-response.ts';
import { createRandom, type Random } from '../../responses/random.ts';
import type { Channel } from '../channel.ts';
import type { RequestState } from '../request-state.ts';
import type { Scope } from '../scope.ts';
import type { RequestBatcher } from './request-batcher.ts';
import { type DraftEntry, RequestSync } from './request-sync.ts';
import { SyncState } from './sync-state.ts';

/** What the requests of one channel share. */
export interface RedisRequestContext {
  readonly channel: Channel;
  readonly batcher: RequestBatcher;
  readonly seed: string | undefined;
  /** How many requests have a response that has not been flushed yet. A graceful stop waits for them. */
  openRequests: number;
}

/**
 * A request whose state is in Redis. It edits a draft of its journal entry, and saves that to Redis. The journals and
 * listeners of every replica, this one included, learn of the request from there.
 */
export class RedisRequest implements RequestState {
  readonly #context: RedisRequestContext;
  readonly #writer: ResponseWriter;
  readonly #state: SyncState;
  readonly #sync: RequestSync;
  readonly #draft: DraftEntry = {
    outcome: { isHeld: true, statusCode: 0, state: 'pending', durationMs: 0 },
    response: undefined,
    isUnmatched: false,
  };
  /** True if the draft's response or its sending state has changed since it was last given to be saved. */
  #isDirty = true;
  #isFinished = false;

  constructor(context: RedisRequestContext, raw: RawRequest, start: number, writer: ResponseWriter) {
    this.#context = context;
    this.#writer = writer;
    this.#state = new SyncState(raw, context.channel.root, start);
    this.#sync = new RequestSync(this.#state, context.batcher);
    context.openRequests++;
  }

  get raw(): RawRequest {
    return this.#state.raw;
  }

  get scope(): Scope {
    return this.#state.scope;
  }

  /** Each claim has its own random sequence, or replicas with the same seed would hand out the same ids. */
  get random(): Random {
    const { seed, channel } = this.#context;
    return createRandom(seed, channel.name, this.scope.name, String(this.#state.claimNumber));
  }

  get outboundCalls(): OutboundCalls {
    this.#draft.outcome.outcomes ??= {};
    return this.#draft.outcome.outcomes;
  }

  enterScope(name: string | null): void {
    this.#sync.scopeName = name;
  }

  claim(request: MockRequest): Promise<Selection> {
    return this.#sync.claim(request);
  }

  hold(): Promise<void> {
    return this.#sync.save(this.#draft);
  }

  /** The mock's id is not part of the draft, since the claim has already stored it. */
  recordMatch(match: Match): void {
    this.#draft.outcome.isHeld = false;
    this.#draft.outcome.answeredBy = match.answeredBy;
    this.#draft.isUnmatched = isUnmatched(match);
  }

  async beginWaiting(): Promise<{ id: number; time: number }> {
    this.#draft.outcome.deferral = 'waiting';
    await this.#save();
    return { id: this.#state.id as number, time: this.#state.time };
  }

  endWaiting(hasFailed: boolean): void {
    this.#draft.outcome.deferral = hasFailed ? 'failed' : 'ended';
    this.#draft.isUnmatched = hasFailed;
    this.#isDirty = true;
  }

  recordResponse(response: MockResponse): void {
    this.#setResponse(response);
    this.publish();
  }

  outboundCallsChanged(): void {
    this.#save().catch(() => {});
  }

  publish(): void {
    if (this.#isDirty && !this.#draft.outcome.isHeld && !this.#state.isComplete) this.#save().catch(() => {});
  }

  /** An immediate response is stored as already sent, which saves a round trip. `finish` corrects that if need be. */
  commit(response: MockResponse): Promise<void> | undefined {
    this.#setResponse(response);
    if (this.#state.isComplete) return undefined;
    if (response.isImmediate) this.#setEnd('sent', this.#state.elapsedMs());
    return this.#save().catch((error) => {
      if (!(error instanceof LimitError)) throw error;
      // There is no room for the request's scope, so its refusal is journalled in the channel itself.
      this.#sync.scopeName = null;
      return this.#save();
    });
  }

  finish(outcome: 'sent' | 'aborted', durationMs: number): void {
    this.#setEnd(outcome, durationMs);
    this.publish();
    if (this.#isFinished) return;
    this.#isFinished = true;
    const onFlushed = (isWhole: boolean): void => {
      if (!isWhole) {
        this.#state.isComplete = false;
        this.#setEnd('aborted', durationMs);
        this.publish();
      }
      this.#context.openRequests--;
    };
    // A fault closes the connection on purpose, so it does not count as aborted.
    if (outcome === 'sent' && !this.#draft.outcome.fault) this.#writer.whenFlushed(onFlushed);
    else onFlushed(true);
  }

  #setResponse(response: MockResponse): void {
    const draft = this.#draft;
    draft.outcome.fault = response.delivery?.fault;
    if (!sendsHead(response) || response === draft.response) return;
    draft.outcome.statusCode = response.statusCode;
    draft.response = response;
    this.#isDirty = true;
  }

  #setEnd(state: 'sent' | 'aborted', durationMs: number): void {
    const { outcome } = this.#draft;
    this.#isDirty ||= outcome.state !== state;
    outcome.state = state;
    outcome.durationMs = durationMs;
  }

  #save(): Promise<void> {
    this.#isDirty = false;
    return this.#sync.save(this.#draft);
  }
}
