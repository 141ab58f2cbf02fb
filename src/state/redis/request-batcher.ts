import { tooManyScopes } from '../channel.ts';
import type { Scope } from '../scope.ts';
import { Batch, type BatchReply, type ClaimResult } from './batch.ts';
import type { ChangeWriter } from './change-writer.ts';
import type { ChannelStorage } from './connection.ts';
import type { Follower } from './follower.ts';
import type { SerialQueue } from './serial-queue.ts';
import { readUsage } from './stored-mock.ts';

/** One request's part of a batch: a claim, or a save of its journal entry. */
interface BatchItem {
  /** Returns the name of the scope that must exist, or `undefined` if the request already has a scope id. */
  scopeName(): string | null | undefined;
  /** Adds the item, and returns the handler for the batch's reply. A stale batch calls it again with a new one. */
  addTo(batch: Batch, scope: Scope | undefined): (batchReply: BatchReply) => void;
  /** `isFinal` is true if the whole batch failed, so that it is not known what Redis has stored. */
  reject(error: unknown, isFinal: boolean): void;
}

type ScriptReply = [
  firstId: number,
  claimResults: ClaimResult[],
  usages: [id: Buffer, usage: Buffer[]][],
  lastBatch: number,
  lastId: number,
];

/** Sends all the items that are waiting to Redis in one round trip. */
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
    if (this.#waiting.push(item) === 1) void this.#queue.run(() => this.#flush());
  }

  /**
   * Requests are first matched against the local copy, and Redis accepts the batch only if that copy is current. If
   * not, the copy catches up, which covers every change that was answered before these requests came. The second
   * attempt does not check the version, so that a steady flow of changes cannot starve the requests.
   */
  async #flush(): Promise<void> {
    const items = this.#waiting;
    this.#waiting = [];
    try {
      const isReady = !this.follower.needsAll && this.#missingScopes(items).length === 0;
      if (isReady && (await this.#tryBatch(items, this.follower.version))) return;
      do {
        await this.follower.catchUp();
        const missing = this.#missingScopes(items);
        if (missing.length > 0) await this.#changeWriter.createScopes(missing);
      } while (!(await this.#tryBatch(items, undefined)));
    } catch (error) {
      for (const item of items) item.reject(error, true);
    }
  }

  #missingScopes(items: readonly BatchItem[]): (string | null)[] {
    const names = new Set<string | null>();
    for (const item of items) {
      const name = item.scopeName();
      if (name !== undefined && !this.follower.mocks.byName(name)) names.add(name);
    }
    return [...names];
  }

  /** Resolves to false, with nothing stored, if the local copy is out of date. */
  async #tryBatch(items: readonly BatchItem[], version: number | undefined): Promise<boolean> {
    const { follower } = this;
    const batch = new Batch();
    for (const item of items) batch.handlers.push(this.#add(item, batch));
    const { counts, claims, arrivals } = batch;
    const { connection, key } = this.#storage;
    const { limits } = this.#changeWriter;
    const args = { generation: follower.generation, version, limits, counts, claims, arrivals };
    const [status, reply] = await connection.run<ScriptReply>('batch', key, args, ...batch.journal.blobs());
    if (status === 'stale') return false;
    let [id, claimResults, usages, lastBatch, lastId] = reply;
    follower.latest = { lastBatch, lastId };
    const claimResultsLeft = claimResults.values();
    const batchReply: BatchReply = {
      nextId: () => id++,
      nextClaimResult: () => claimResultsLeft.next().value as ClaimResult,
    };
    for (const handle of batch.handlers) handle(batchReply);
    for (const [scopeId, usage] of usages) readUsage(follower.mocks.byId(Number(String(scopeId))) as Scope, usage);
    return true;
  }

  #add(item: BatchItem, batch: Batch): (batchReply: BatchReply) => void {
    if (batch.isFull) return () => this.send(item);
    const scopeName = item.scopeName();
    const scope = scopeName === undefined ? undefined : this.follower.mocks.byName(scopeName);
    try {
      if (scope || scopeName === undefined) return item.addTo(batch, scope);
      if (!this.#changeWriter.hasRoomForScope) throw tooManyScopes();
      // The scope was reset right after it was created, so the item waits for the next batch.
      return () => this.send(item);
    } catch (error) {
      return () => item.reject(error, false);
    }
  }
}
