import type { RawRequest } from '../request/request.ts';
import { type MockResponse, sendsHead } from '../responses/mock-response.ts';
import type { Ring } from './ring.ts';
import { type Chain, isUnmatched, type JournalEntry, type Match, type Slot, UNMATCHED } from './slot.ts';

/** The requests of one scope. Its totals stay exact even when the channel's ring drops old entries. */
export class Journal implements Chain {
  first: Slot | undefined;
  last: Slot | undefined;
  dropped = 0;
  total = 0;
  unmatched = 0;
  /** The requests whose match is not known yet. */
  readonly held = new Set<Slot>();
  /** The deferred requests that wait for the test. Each may yet time out, so deleting its entry leaves it here. */
  readonly waiting = new Set<Slot>();
  readonly #ring: Ring;

  constructor(ring: Ring) {
    this.#ring = ring;
  }

  /** Adds a request. The caller may write to the returned slot for as long as its state is `pending`. */
  record(raw: RawRequest, match: Match): Slot {
    const slot = this.#add(raw);
    setMatch(slot, match);
    if (isUnmatched(match)) this.unmatched++;
    return slot;
  }

  /** Adds a request in order of arrival, before its match is known. `release` sets the match later. */
  hold(raw: RawRequest): Slot {
    const slot = this.#add(raw);
    setMatch(slot, UNMATCHED);
    slot.isHeld = true;
    this.held.add(slot);
    return slot;
  }

  /** Stores the whole request in a slot that was held before the body had arrived. */
  replaceRequest(slot: Slot, raw: RawRequest): void {
    this.#ring.replaceRequest(slot, raw);
  }

  release(slot: Slot, match: Match): void {
    setMatch(slot, match);
    if (this.held.delete(slot) && isUnmatched(match)) this.unmatched++;
  }

  /** Turns a matched entry into an unmatched one. */
  revokeMatch(slot: Slot): void {
    setMatch(slot, UNMATCHED);
    this.unmatched++;
  }

  recordResponse(slot: Slot, response: MockResponse): void {
    slot.fault = response.delivery?.fault;
    // A fault that sends no head must not be recorded with a status of 200.
    if (!sendsHead(response)) return;
    slot.statusCode = response.statusCode;
    this.#ring.keepResponse(slot, response);
  }

  /** Yields entries, oldest first. Read them, or call `detachedCopy`, before the next request is recorded. */
  *entries(isWanted: (slot: Slot) => boolean = () => true): Generator<JournalEntry> {
    for (let slot = this.first; slot; slot = slot.nextInChain) if (isWanted(slot)) yield slot.toEntry();
  }

  find(id: number): Slot | undefined {
    let slot = this.first;
    while (slot && slot.id !== id) slot = slot.nextInChain;
    return slot;
  }

  /** Removes entries, and takes them out of the totals. */
  remove(ids: ReadonlySet<number>): void {
    let previous: Slot | undefined;
    for (let slot = this.first; slot; slot = previous ? previous.nextInChain : this.first) {
      if (!ids.has(slot.id)) {
        previous = slot;
        continue;
      }
      this.total--;
      this.held.delete(slot);
      if (isUnmatched(slot)) this.unmatched--;
      this.#ring.removeAfter(previous, this);
    }
  }

  clear(): void {
    this.#ring.clear(this);
    this.total = 0;
    this.unmatched = 0;
    this.held.clear();
  }

  #add(raw: RawRequest): Slot {
    this.total++;
    const slot = this.#ring.add(this, raw);
    slot.time = Date.now();
    slot.statusCode = 0;
    slot.fault = undefined;
    slot.state = 'pending';
    slot.durationMs = 0;
    slot.outboundCalls = undefined;
    return slot;
  }
}

function setMatch(slot: Slot, match: Match): void {
  slot.mock = match.mock;
  slot.serial = match.serial;
  slot.isInherited = match.isInherited;
  slot.capture = match.capture;
  slot.answeredBy = match.answeredBy;
  slot.isHeld = false;
}
