import { setImmediate } from 'node:timers';
import type { OutboundCalls } from '../../journal/outbound-calls.ts';
import type { Match, Slot } from '../../journal/slot.ts';
import { type Selection, selectMock } from '../../mocks/match.ts';
import type { MockRequest, RawRequest } from '../../request/request.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Random } from '../../responses/random.ts';
import type { Channel } from '../channel.ts';
import type { RequestState } from '../request-state.ts';
import type { Scope } from '../scope.ts';

/** A request whose state is in memory. It writes straight to its slot in the scope's journal. */
export class MemoryRequest implements RequestState {
  raw: RawRequest;
  scope: Scope;
  readonly #channel: Channel;
  #slot: Slot | undefined;
  #isPublished = false;

  constructor(channel: Channel, raw: RawRequest) {
    this.raw = raw;
    this.scope = channel.root;
    this.#channel = channel;
  }

  get random(): Random {
    return this.scope.random;
  }

  get outboundCalls(): OutboundCalls {
    const slot = this.#slot as Slot;
    slot.outboundCalls ??= {};
    return slot.outboundCalls;
  }

  enterScope(name: string | null): void {
    this.scope = this.#channel.scope(name);
  }

  claim(request: MockRequest): Selection {
    const selection = selectMock(this.scope, request);
    if (selection.winner) selection.calls = this.scope.usage.claim(selection.winner.mock);
    return selection;
  }

  hold(): undefined {
    this.#slot = this.scope.journal.hold(this.raw);
  }

  recordBody(body: Buffer): void {
    this.raw = { ...this.raw, body, bodyTruncated: false };
    this.scope.journal.replaceRequest(this.#slot as Slot, this.raw);
  }

  recordMatch(match: Match): void {
    if (this.#slot) this.scope.journal.release(this.#slot, match);
    else this.#slot = this.scope.journal.record(this.raw, match);
  }

  async beginWaiting(): Promise<{ id: number; time: number }> {
    const slot = this.#slot as Slot;
    this.scope.journal.waiting.add(slot);
    this.publish();
    return slot;
  }

  endWaiting(hasFailed: boolean): void {
    const { journal, events, name } = this.scope;
    journal.waiting.delete(this.#slot as Slot);
    if (hasFailed) journal.revokeMatch(this.#slot as Slot);
    // The event waits until the pipeline has recorded the 504, which a failed verification shows.
    if (events.hasListeners(name)) setImmediate(() => events.emit(name, { type: 'changed' }));
  }

  recordResponse(response: MockResponse): void {
    this.scope.journal.recordResponse(this.#slot as Slot, response);
    this.publish();
  }

  /** The slot holds the same object that the caller changed, so there is nothing to save. */
  outboundCallsChanged(): void {}

  publish(): void {
    if (this.#isPublished || !this.#slot || this.#slot.isHeld) return;
    this.#isPublished = true;
    const { events, name } = this.scope;
    if (events.hasListeners(name)) events.emit(name, { type: 'request', entry: this.#slot.toEntry(this.raw) });
  }

  /** An immediate response is published by `finish`, so that its event has the duration. */
  commit(response: MockResponse): undefined {
    this.scope.journal.recordResponse(this.#slot as Slot, response);
    if (!response.isImmediate) this.publish();
  }

  finish(outcome: 'sent' | 'aborted', durationMs: number): void {
    const slot = this.#slot;
    if (!slot || slot.isHeld) return;
    slot.durationMs = durationMs;
    slot.state = outcome;
    this.publish();
  }
}
