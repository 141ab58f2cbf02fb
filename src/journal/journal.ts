import type { Sent } from '../request/request.ts';
import type { Capture } from '../rules/condition.ts';
import { headSize, readHead, writeHead } from './encoding.ts';
import { newPage, Pages } from './pages.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_BODY_BYTES = 1024 * 1024;
const NO_PAGE = newPage(0);

/** What became of a request. */
export interface Outcome {
  mock: string | null;
  /** Finds the captures again when someone reads the entry, so that serving does not have to. */
  capture: Capture | undefined;
  statusCode: number;
}

/** A copy of what the journal holds on one request. */
export interface Entry extends Sent, Outcome {
  id: number;
  /** In milliseconds since 1970. */
  time: number;
  bodyTruncated: boolean;
  durationMs: number;
}

class Slot implements Outcome {
  mock: Outcome['mock'] = null;
  capture: Outcome['capture'] = undefined;
  statusCode = 0;
  time = Number.NaN;
  durationMs = Number.NaN;
  bodyTruncated = false;
  page = NO_PAGE;
  start = 0;
  bodyStart = 0;
  end = 0;
}

/**
 * The latest requests, within a count and a size. Its totals stay exact whatever it drops.
 * Requests are copied into reused slots and pages: keeping their own objects alive would slow the collector.
 */
export class Journal {
  readonly #capacity: number;
  #slots: Slot[] = [];
  #pages = new Pages();
  /** Ids never repeat, so that a reader's `after` stays good across a reset. */
  #firstId = 1;
  #oldestId = 1;
  #nextId = 1;
  #bytes = 0;
  #unmatched = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get total(): number {
    return this.#nextId - this.#firstId;
  }

  get unmatched(): number {
    return this.#unmatched;
  }

  get dropped(): number {
    return this.#oldestId - this.#firstId;
  }

  /** Returns the entry's id. `isPartial` says that the body was not read to its end. */
  record(sent: Sent, outcome: Outcome, isPartial = false): number {
    if (outcome.mock === null) this.#unmatched++;
    if (this.#capacity === 0) {
      this.#oldestId++;
      return this.#nextId++;
    }
    const head = headSize(sent);
    const size = head + Math.min(sent.body.length, MAX_BODY_BYTES);
    this.#bytes += size;
    while (this.#nextId - this.#oldestId >= this.#capacity || this.#bytes > MAX_BYTES) this.#dropOldest();

    const slot = this.#slotOf(this.#nextId);
    slot.mock = outcome.mock;
    slot.capture = outcome.capture;
    slot.statusCode = outcome.statusCode;
    slot.time = Date.now();
    slot.durationMs = 0;
    slot.bodyTruncated = isPartial || sent.body.length > MAX_BODY_BYTES;
    slot.page = this.#pages.reserve(size);
    slot.start = slot.page.used - size;
    slot.bodyStart = slot.start + head;
    slot.end = slot.start + size;
    writeHead(sent, slot.page.bytes, slot.start);
    if (size > head) sent.body.copy(slot.page.bytes, slot.bodyStart, 0, size - head);
    return this.#nextId++;
  }

  /** Notes how long the answer took, unless the entry has been dropped since. */
  finish(id: number, durationMs: number): void {
    if (id >= this.#oldestId) this.#slotOf(id).durationMs = durationMs;
  }

  /** Oldest first. Read them before the next request is recorded. */
  *entries(after = 0): Generator<Entry> {
    for (let id = Math.max(after + 1, this.#oldestId); id < this.#nextId; id++) {
      const { page, start, bodyStart, end, ...outcome } = this.#slotOf(id);
      const body = Buffer.from(page.bytes.subarray(bodyStart, end));
      yield { id, ...outcome, ...readHead(page.bytes, start, bodyStart), body };
    }
  }

  clear(): void {
    this.#slots = [];
    this.#pages = new Pages();
    this.#firstId = this.#nextId;
    this.#oldestId = this.#nextId;
    this.#bytes = 0;
    this.#unmatched = 0;
  }

  #dropOldest(): void {
    const slot = this.#slotOf(this.#oldestId++);
    this.#bytes -= slot.end - slot.start;
    this.#pages.release(slot.page);
    slot.page = NO_PAGE;
  }

  #slotOf(id: number): Slot {
    const index = (id - this.#firstId) % this.#capacity;
    if (index === this.#slots.length) this.#slots.push(new Slot());
    return this.#slots[index] as Slot;
  }
}
