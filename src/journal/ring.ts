import type { RawRequest } from '../request/request.ts';
import { isStreamed, type MockResponse } from '../responses/mock-response.ts';
import { headSize, writeHead } from './encoding.ts';
import { PagePool } from './pages.ts';
import { type Chain, MAX_BODY_BYTES, NO_PAGE, Slot } from './slot.ts';

export const MAX_REQUEST_BYTES = 64 * 1024 * 1024;
/** Responses have their own budget, so that they never push out the requests that a verification needs. */
export const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

export const isBodyTruncated = ({ body, bodyTruncated }: RawRequest): boolean =>
  bodyTruncated === true || body.length > MAX_BODY_BYTES;

/**
 * The bounded store behind all journals of one channel. Like a ring buffer, it drops the oldest request when its count
 * or size limit is reached. It is a linked list of slots, so that one scope's can be removed from the middle. Requests
 * are copied into reused slots and pages, because keeping their objects alive would slow garbage collection.
 */
export class Ring {
  #size = 0;
  readonly #capacity: number;
  readonly #pages = new PagePool();
  #oldest: Slot | undefined;
  #newest: Slot | undefined;
  #spare: Slot | undefined;
  /** Ids never repeat, so that a client's `after` filter stays valid across a reset. */
  lastId = 0;
  #responseBytes = 0;
  /** No slot older than this one holds a response. */
  #oldestWithResponse: Slot | undefined;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  add(chain: Chain, raw: RawRequest): Slot {
    const head = headSize(raw);
    const size = head + Math.min(raw.body.length, MAX_BODY_BYTES);
    while (this.#oldest && (this.#size >= this.#capacity || this.#pages.bytes + size > MAX_REQUEST_BYTES))
      this.#dropOldest();
    const slot = this.#spare ?? new Slot();
    this.#spare = undefined;
    slot.id = ++this.lastId;
    slot.bodyTruncated = isBodyTruncated(raw);
    slot.address = raw.address;
    if (this.#capacity === 0) {
      chain.dropped++;
      return slot;
    }
    this.#write(slot, raw, head, size);
    this.#link(chain, slot);
    return slot;
  }

  dropUpTo(id: number): void {
    while (this.#oldest && this.#oldest.id <= id) this.#dropOldest();
  }

  #dropOldest(): void {
    const { chain } = this.#oldest as { chain: Chain };
    chain.dropped++;
    this.removeAfter(undefined, chain);
  }

  /** Replaces a slot's request. This may exceed the size limit until the next `add`. */
  replaceRequest(slot: Slot, raw: RawRequest): void {
    slot.bodyTruncated = isBodyTruncated(raw);
    if (!slot.chain) return;
    const head = headSize(raw);
    this.#pages.release(slot.page);
    this.#write(slot, raw, head, head + Math.min(raw.body.length, MAX_BODY_BYTES));
  }

  #write(slot: Slot, raw: RawRequest, head: number, size: number): void {
    slot.page = this.#pages.reserve(size);
    slot.start = slot.page.used - size;
    slot.bodyStart = slot.start + head;
    slot.end = slot.start + size;
    writeHead(raw, slot.page.bytes, slot.start);
    if (size > head) raw.body.copy(slot.page.bytes, slot.bodyStart, 0, size - head);
  }

  /** Keeps a reference to the response rather than a copy, which for a static mock costs no memory. */
  keepResponse(slot: Slot, whole: MockResponse): void {
    this.#dropResponse(slot);
    slot.isResponseTruncated = isStreamed(whole.body) || whole.body.length > MAX_BODY_BYTES;
    slot.response = slot.isResponseTruncated ? whole.with({ body: '' }) : whole;
    if (!slot.chain) return;
    slot.responseBytes = slot.response.size;
    this.#responseBytes += slot.responseBytes;
    if (!this.#oldestWithResponse || slot.id < this.#oldestWithResponse.id) this.#oldestWithResponse = slot;
    while (this.#responseBytes > MAX_RESPONSE_BYTES && this.#oldestWithResponse) {
      this.#dropResponse(this.#oldestWithResponse);
      this.#oldestWithResponse = this.#oldestWithResponse.newer;
    }
  }

  clear(chain: Chain): void {
    while (chain.first) this.removeAfter(undefined, chain);
    chain.dropped = 0;
  }

  #link(chain: Chain, slot: Slot): void {
    slot.chain = chain;
    if (chain.last) chain.last.nextInChain = slot;
    else chain.first = slot;
    chain.last = slot;
    slot.older = this.#newest;
    if (this.#newest) this.#newest.newer = slot;
    else this.#oldest = slot;
    this.#newest = slot;
    this.#size++;
  }

  /** Removes the slot that follows `previous` in the chain, or the chain's first slot. */
  removeAfter(previous: Slot | undefined, chain: Chain): void {
    const slot = (previous ? previous.nextInChain : chain.first) as Slot;
    const { older, newer } = slot;
    if (previous) previous.nextInChain = slot.nextInChain;
    else chain.first = slot.nextInChain;
    if (chain.last === slot) chain.last = previous;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    if (this.#oldestWithResponse === slot) this.#oldestWithResponse = newer;
    this.#size--;

    this.#dropResponse(slot);
    this.#pages.release(slot.page);
    slot.page = NO_PAGE;
    slot.chain = undefined;
    slot.nextInChain = undefined;
    slot.older = undefined;
    slot.newer = undefined;
    // A pending response will still write to its slot, so that slot cannot be reused.
    if (slot.state !== 'pending') this.#spare = slot;
  }

  #dropResponse(slot: Slot): void {
    this.#responseBytes -= slot.responseBytes;
    slot.responseBytes = 0;
    slot.response = undefined;
  }
}
