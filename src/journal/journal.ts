import type { Sent } from '../request/request.ts';
import { type Answer, sendsHead } from '../responses/answer.ts';
import type { Ring } from './ring.ts';
import { type Chain, type Entry, isUnmatched, type Match, type Slot } from './slot.ts';

/** The requests of one scope. Its totals stay exact whatever the channel's ring drops. */
export class Journal implements Chain {
  first: Slot | undefined;
  last: Slot | undefined;
  dropped = 0;
  total = 0;
  unmatched = 0;
  readonly #ring: Ring;

  constructor(ring: Ring) {
    this.#ring = ring;
  }

  /** The slot is the caller's to write to until its state is no longer pending. */
  record(sent: Sent, match: Match): Slot {
    this.total++;
    if (isUnmatched(match)) this.unmatched++;
    const slot = this.#ring.add(this, sent);
    slot.time = Date.now();
    slot.mock = match.mock;
    slot.serial = match.serial;
    slot.isInherited = match.isInherited;
    slot.capture = match.capture;
    slot.answeredBy = match.answeredBy;
    slot.statusCode = 0;
    slot.fault = undefined;
    slot.state = 'pending';
    slot.durationMs = 0;
    return slot;
  }

  recordAnswer(slot: Slot, answer: Answer): void {
    slot.fault = answer.delivery?.fault;
    // It must not pass for a 200.
    if (!sendsHead(answer)) return;
    slot.statusCode = answer.statusCode;
    this.#ring.keepAnswer(slot, answer);
  }

  /** Oldest first. Read them, or copy them with `kept`, before the next request is recorded. */
  *entries(isWanted: (slot: Slot) => boolean = () => true): Generator<Entry> {
    for (let slot = this.first; slot; slot = slot.nextInChain) if (isWanted(slot)) yield slot.toEntry();
  }

  /** As if those requests had never come. */
  remove(ids: ReadonlySet<number>): void {
    let previous: Slot | undefined;
    for (let slot = this.first; slot; slot = previous ? previous.nextInChain : this.first) {
      if (!ids.has(slot.id)) {
        previous = slot;
        continue;
      }
      this.total--;
      if (isUnmatched(slot)) this.unmatched--;
      this.#ring.removeAfter(previous, this);
    }
  }

  clear(): void {
    this.#ring.clear(this);
    this.total = 0;
    this.unmatched = 0;
  }
}
