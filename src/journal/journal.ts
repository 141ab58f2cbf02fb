import type { Params, Sent } from '../request/request.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_BODY_BYTES = 1024 * 1024;

/** What became of a request. */
export interface Outcome {
  readonly mock: string | null;
  readonly params: Params;
  readonly statusCode: number;
}

export interface Entry extends Sent, Outcome {
  readonly id: number;
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly bodyTruncated: boolean;
  readonly size: number;
  durationMs: number;
}

/** The latest requests, within a count and a size. Its totals stay exact whatever it drops. */
export class Journal {
  readonly #capacity: number;
  /** A ring: the entry with an id is at that id modulo the capacity. */
  #ring: (Entry | undefined)[] = [];
  #oldestId = 1;
  #nextId = 1;
  /** Ids never repeat, so that a reader's `after` stays good across a reset. */
  #firstId = 1;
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

  /** `isPartial` says that the body was not read to its end. */
  record(sent: Sent, outcome: Outcome, isPartial = false): Entry {
    const isLong = sent.body.length > MAX_BODY_BYTES;
    // A copy, since a view would keep the whole body alive.
    const body = isLong ? Buffer.from(sent.body.subarray(0, MAX_BODY_BYTES)) : sent.body;
    let size = sent.url.length + body.length;
    for (const text of sent.rawHeaders) size += text.length + 24;
    const entry: Entry = {
      id: this.#nextId,
      time: Date.now(),
      method: sent.method,
      url: sent.url,
      rawHeaders: sent.rawHeaders,
      body,
      bodyTruncated: isLong || isPartial,
      mock: outcome.mock,
      params: outcome.params,
      statusCode: outcome.statusCode,
      durationMs: 0,
      size,
    };
    if (outcome.mock === null) this.#unmatched++;
    if (this.#capacity === 0) this.#oldestId++;
    else this.#keep(entry);
    this.#nextId++;
    return entry;
  }

  /** Oldest first. */
  entries(after = 0): Entry[] {
    const entries: Entry[] = [];
    for (let id = Math.max(after + 1, this.#oldestId); id < this.#nextId; id++) {
      entries.push(this.#ring[this.#slot(id)] as Entry);
    }
    return entries;
  }

  clear(): void {
    this.#ring = [];
    this.#firstId = this.#nextId;
    this.#oldestId = this.#nextId;
    this.#bytes = 0;
    this.#unmatched = 0;
  }

  #keep(entry: Entry): void {
    this.#bytes += entry.size;
    while (entry.id - this.#oldestId >= this.#capacity || this.#bytes > MAX_BYTES) {
      const slot = this.#slot(this.#oldestId++);
      this.#bytes -= this.#ring[slot]?.size ?? 0;
      this.#ring[slot] = undefined;
    }
    this.#ring[this.#slot(entry.id)] = entry;
  }

  #slot(id: number): number {
    return (id - this.#firstId) % this.#capacity;
  }
}
