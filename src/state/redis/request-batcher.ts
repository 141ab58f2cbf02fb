import { tooManyScopes } from '../channel.ts';
import type { Scope } from '../scope.ts';
import { Batch, type BatchReply, type ClaimResult } from './batch.ts';
import type { ChangeWriter } from './change-writer.ts';
import type { ChannelStorage } from './connection.ts';
import type { Follower } from './follower.ts';
import type { SerialQueue } from './serial-queue.ts';
import { readUsage } from './stored-mock.ts';

/** What one request wants of Redis. */
export interface BatchItem {
  /** The scope that it needs to exist, unless it has been placed in one. */
  scopeName(): string | null | undefined;
  /** Gives what is to be done with the receipt. It may be called again, for another batch. */
  addTo(batch: Batch, scope: Scope | undefined): (batchReply: BatchReply) => void;
  /** With `isFinal`, Redis could not be reached. */
  reject(error: unknown, isFinal: boolean): void;
}

type Reply = [
  firstId: number,
  claimResults: ClaimResult[],
  uses: [id: Buffer, usage: Buffer[]][],
  page: number,
  lastId: number,
];

/** Takes the errands that have gathered to Redis, in one round trip. */
export class RequestBatcher {
  readonly follower: Follower;
  readonly #changeWriter: ChangeWriter;
  readonly #storage: ChannelStorage;
  readonly #queue: SerialQueue;
  #waiting: BatchItem[] = [];

  constructor(follower: Follower, changeWriter: ChangeWriter, storage: ChannelStorage, queue: SerialQueue) {
    this.follower = follower;
    this.#changeWriter = changeWriter;
    this.#storage = storage;
    this.#queue = queue;
  }

  send(item: BatchItem): void {
    if (this.#waiting.push(item) === 1) void this.#queue.take(() => this.#deliver());
  }

  /**
   * A batch is first matched on what the channel has, and Redis takes it only if that is current. Otherwise the channel
   * catches up, which covers every change that was answered before these requests came. Later changes need not hold
   * them up, and so a stream of them cannot starve a request.
   */
  async #deliver(): Promise<void> {
    const items = this.#waiting;
    this.#waiting = [];
    try {
      const isReady = !this.follower.needsAll && this.#lacking(items).length === 0;
      if (isReady && (await this.#try(items, this.follower.version))) return;
      do {
        await this.follower.catchUp();
        const lacking = this.#lacking(items);
        if (lacking.length > 0) await this.#changeWriter.open(lacking);
      } while (!(await this.#try(items, undefined)));
    } catch (error) {
      for (const item of items) item.reject(error, true);
    }
  }

  #lacking(items: readonly BatchItem[]): (string | null)[] {
    const names = new Set<string | null>();
    for (const item of items) {
      const name = item.scopeName();
      if (name !== undefined && !this.follower.mocks.byName(name)) names.add(name);
    }
    return [...names];
  }

  /** False if the channel is behind, and then nothing has been done. */
  async #try(items: readonly BatchItem[], version: number | undefined): Promise<boolean> {
    const { follower } = this;
    const batch = new Batch();
    for (const item of items) batch.settlers.push(this.#add(item, batch));
    const { counts, claims, arrivals } = batch;
    const ask = {
      generation: follower.generation,
      version,
      bounds: this.#changeWriter.bounds,
      counts,
      claims,
      arrivals,
    };
    const [status, reply] = await this.#storage.connection.run<Reply>(
      'batch',
      this.#storage.key,
      ask,
      ...batch.page.blobs(),
    );
    if (status === 'stale') return false;
    let [id, claimResults, uses, page, lastId] = reply;
    follower.reached = { page, lastId };
    const claimResultsLeft = claimResults.values();
    const batchReply: BatchReply = {
      nextId: () => id++,
      nextClaimResult: () => claimResultsLeft.next().value as ClaimResult,
    };
    for (const settle of batch.settlers) settle(batchReply);
    for (const [scopeId, usage] of uses) readUsage(follower.mocks.byId(Number(String(scopeId))) as Scope, usage);
    return true;
  }

  #add(item: BatchItem, batch: Batch): (batchReply: BatchReply) => void {
    if (batch.isFull) return () => this.send(item);
    const scopeName = item.scopeName();
    const scope = scopeName === undefined ? undefined : this.follower.mocks.byName(scopeName);
    try {
      if (scope || scopeName === undefined) return item.addTo(batch, scope);
      if (!this.#changeWriter.hasRoomForScope) throw tooManyScopes();
      // It was reset as soon as it was made.
      return () => this.send(item);
    } catch (error) {
      return () => item.reject(error, false);
    }
  }
}
