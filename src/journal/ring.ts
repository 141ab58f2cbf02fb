import type { RawRequest } from '../request/request.ts';
import { isStreamed, type MockResponse } from '../responses/mock-response.ts';
import { headSize, writeHead } from './encoding.ts';
import { Pages } from './pages.ts';
import { type Chain, MAX_BODY_BYTES, NO_PAGE, Slot } from './slot.ts';

export const MAX_BYTES = 64 * 1024 * 1024;
/** Answers have room of their own, so that they never push out the requests that a verification needs. */
export const MAX_ANSWER_BYTES = 16 * 1024 * 1024;

export const isCut = ({ body, bodyTruncated }: RawRequest): boolean =>
  bodyTruncated === true || body.length > MAX_BODY_BYTES;

/**
 * The latest requests of a channel and all its scopes, within a count and a size.
 * Requests are copied into reused slots and pages: keeping their own objects alive would slow the collector.
 */
export class Ring {
  #size = 0;
  readonly #capacity: number;
  readonly #pages = new Pages();
  #oldest: Slot | undefined;
  #newest: Slot | undefined;
  #spare: Slot | undefined;
  /** Ids never repeat, so that a reader's `after` stays good across a reset. */
  lastId = 0;
  #answerBytes = 0;
  /** No slot before this one holds an answer. */
  #oldestAnswered: Slot | undefined;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  add(chain: Chain, raw: RawRequest): Slot {
    const head = headSize(raw);
    const size = head + Math.min(raw.body.length, MAX_BODY_BYTES);
    while (this.#oldest && (this.#size >= this.#capacity || this.#pages.bytes + size > MAX_BYTES)) this.#dropOldest();
    const slot = this.#spare ?? new Slot();
    this.#spare = undefined;
    slot.id = ++this.lastId;
    slot.bodyTruncated = isCut(raw);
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

  /** The next `add` makes up for the room that this takes. */
  replaceRequest(slot: Slot, raw: RawRequest): void {
    slot.bodyTruncated = isCut(raw);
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

  /** Keeps the answer itself, which for a static mock costs nothing. */
  keepAnswer(slot: Slot, whole: MockResponse): void {
    this.#forgetAnswer(slot);
    slot.isAnswerCut = isStreamed(whole.body) || whole.body.length > MAX_BODY_BYTES;
    slot.answer = slot.isAnswerCut ? whole.with({ body: '' }) : whole;
    if (!slot.chain) return;
    slot.answerBytes = slot.answer.size;
    this.#answerBytes += slot.answerBytes;
    if (!this.#oldestAnswered || slot.id < this.#oldestAnswered.id) this.#oldestAnswered = slot;
    while (this.#answerBytes > MAX_ANSWER_BYTES && this.#oldestAnswered) {
      this.#forgetAnswer(this.#oldestAnswered);
      this.#oldestAnswered = this.#oldestAnswered.newer;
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

  /** Removes the slot that follows `previous` in the chain, or its first. */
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
    if (this.#oldestAnswered === slot) this.#oldestAnswered = newer;
    this.#size--;

    this.#forgetAnswer(slot);
    this.#pages.release(slot.page);
    slot.page = NO_PAGE;
    slot.chain = undefined;
    slot.nextInChain = undefined;
    slot.older = undefined;
    slot.newer = undefined;
    // A response that is under way will still write to its slot.
    if (slot.state !== 'pending') this.#spare = slot;
  }

  #forgetAnswer(slot: Slot): void {
    this.#answerBytes -= slot.answerBytes;
    slot.answerBytes = 0;
    slot.answer = undefined;
  }
}
