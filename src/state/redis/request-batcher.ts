import { tooManyScopes } from '../channel.ts';
import type { Scope } from '../scope.ts';
import { Batch, type Receipt, type Ruling } from './batch.ts';
import type { Changer } from './change-writer.ts';
import type { Home } from './connection.ts';
import type { Follower } from './follower.ts';
import type { Turns } from './serial-queue.ts';
import { readUsage } from './stored-mock.ts';

/** What one request wants of Redis. */
export interface Errand {
  /** The scope that it needs to exist, unless it has been placed in one. */
  scopeName(): string | null | undefined;
  /** Gives what is to be done with the receipt. It may be called again, for another batch. */
  addTo(batch: Batch, scope: Scope | undefined): (receipt: Receipt) => void;
  /** With `isFinal`, Redis could not be reached. */
  reject(error: unknown, isFinal: boolean): void;
}

type Reply = [firstId: number, rulings: Ruling[], uses: [id: Buffer, usage: Buffer[]][], page: number, lastId: number];

/** Takes the errands that have gathered to Redis, in one round trip. */
export class Courier {
  readonly follower: Follower;
  readonly #changer: Changer;
  readonly #home: Home;
  readonly #turns: Turns;
  #waiting: Errand[] = [];

  constructor(follower: Follower, changer: Changer, home: Home, turns: Turns) {
    this.follower = follower;
    this.#changer = changer;
    this.#home = home;
    this.#turns = turns;
  }

  send(errand: Errand): void {
    if (this.#waiting.push(errand) === 1) void this.#turns.take(() => this.#deliver());
  }

  /**
   * A batch is first matched on what the channel has, and Redis takes it only if that is current. Otherwise the channel
   * catches up, which covers every change that was answered before these requests came. Later changes need not hold
   * them up, and so a stream of them cannot starve a request.
   */
  async #deliver(): Promise<void> {
    const errands = this.#waiting;
    this.#waiting = [];
    try {
      const isReady = !this.follower.needsAll && this.#lacking(errands).length === 0;
      if (isReady && (await this.#try(errands, this.follower.version))) return;
      do {
        await this.follower.catchUp();
        const lacking = this.#lacking(errands);
        if (lacking.length > 0) await this.#changer.open(lacking);
      } while (!(await this.#try(errands, undefined)));
    } catch (error) {
      for (const errand of errands) errand.reject(error, true);
    }
  }

  #lacking(errands: readonly Errand[]): (string | null)[] {
    const names = new Set<string | null>();
    for (const errand of errands) {
      const name = errand.scopeName();
      if (name !== undefined && !this.follower.mocks.byName(name)) names.add(name);
    }
    return [...names];
  }

  /** False if the channel is behind, and then nothing has been done. */
  async #try(errands: readonly Errand[], version: number | undefined): Promise<boolean> {
    const { follower } = this;
    const batch = new Batch();
    for (const errand of errands) batch.settlers.push(this.#add(errand, batch));
    const { counts, claims, arrivals } = batch;
    const ask = { generation: follower.generation, version, bounds: this.#changer.bounds, counts, claims, arrivals };
    const [status, reply] = await this.#home.link.run<Reply>('batch', this.#home.key, ask, ...batch.page.blobs());
    if (status === 'stale') return false;
    let [id, rulings, uses, page, lastId] = reply;
    follower.reached = { page, lastId };
    const rulingsLeft = rulings.values();
    const receipt: Receipt = { nextId: () => id++, nextRuling: () => rulingsLeft.next().value as Ruling };
    for (const settle of batch.settlers) settle(receipt);
    for (const [scopeId, usage] of uses) readUsage(follower.mocks.byId(Number(String(scopeId))) as Scope, usage);
    return true;
  }

  #add(errand: Errand, batch: Batch): (receipt: Receipt) => void {
    if (batch.isFull) return () => this.send(errand);
    const scopeName = errand.scopeName();
    const scope = scopeName === undefined ? undefined : this.follower.mocks.byName(scopeName);
    try {
      if (scope || scopeName === undefined) return errand.addTo(batch, scope);
      if (!this.#changer.hasRoomForScope) throw tooManyScopes();
      // It was reset as soon as it was made.
      return () => this.send(errand);
    } catch (error) {
      return () => errand.reject(error, false);
    }
  }
}
