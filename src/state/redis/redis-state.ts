import { performance } from 'node:perf_hooks';
import type { Logger } from 'pino';
import { isUnmatched, type JournalEntry } from '../../journal/slot.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { Settings } from '../../mocks/settings.ts';
import { MAX_MOCKS } from '../../mocks/store.ts';
import type { RawRequest } from '../../request/request.ts';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';
import { type Channel, IDLE_SWEEPS, SWEEP_MS, tooManyScopes } from '../channel.ts';
import type { RequestState } from '../request-state.ts';
import type { Scope } from '../scope.ts';
import { type ExtendRecording, type Freshness, type State, StateUnavailableError } from '../state.ts';
import { type Change, ChangeWriter } from './change-writer.ts';
import type { ChannelStorage } from './connection.ts';
import { Follower } from './follower.ts';
import { RedisDeferredRequests } from './redis-deferred.ts';
import { RedisRequest, type RedisRequestContext } from './redis-request.ts';
import { RequestBatcher } from './request-batcher.ts';
import { SerialQueue } from './serial-queue.ts';
import { stateField, writeMocks } from './stored-mock.ts';

/** With no listeners and no pending tasks, a replica polls only this often, to keep from falling far behind. */
const IDLE_POLL_MS = 1000;
/** After a poll, the replica pauses this many times as long as the poll took, so polling never starves serving. */
const POLL_PAUSE_FACTOR = 4;
const MAX_CONFLICTS = 100;

type PlannedChange = [change: Change, blob: string];

/** A channel whose state is in Redis. */
export class RedisState implements State {
  readonly deferred: RedisDeferredRequests;
  readonly #requests: RedisRequestContext;
  readonly #channel: Channel;
  readonly #storage: ChannelStorage;
  readonly #queue = new SerialQueue();
  readonly #follower: Follower;
  readonly #changeWriter: ChangeWriter;
  #lastPoll = 0;
  #pausedUntil = 0;

  constructor(channel: Channel, storage: ChannelStorage, seed: string | undefined, log: Logger) {
    this.deferred = new RedisDeferredRequests(storage);
    this.#channel = channel;
    this.#storage = storage;
    this.#follower = new Follower(channel, storage, log);
    this.#changeWriter = new ChangeWriter(this.#follower, storage);
    const batcher = new RequestBatcher(this.#follower, this.#changeWriter, storage, this.#queue);
    this.#requests = { channel, batcher, seed, openRequests: 0 };
  }

  get hasOpenRequests(): boolean {
    return this.#requests.openRequests > 0;
  }

  /** True while a response or a webhook is still waiting in any scope. */
  get hasPendingTasks(): boolean {
    return this.#channel.everyScope.some(({ pendingTasks }) => pendingTasks.size > 0);
  }

  beginRequest(raw: RawRequest, start: number, writer: ResponseWriter): RequestState {
    return new RedisRequest(this.#requests, raw, start, writer);
  }

  refresh(name: string | null, freshness: Freshness): Promise<void> {
    return this.#queue.run(async () => {
      await this.#follower.catchUp([name], freshness);
      if (freshness === 'usage')
        this.#follower.mocks.assertUsable(this.#follower.mocks.byName(name) ?? this.#channel.root);
    });
  }

  assertWritable(): Promise<void> {
    return this.#storage.connection.assertWritable(this.#storage.key.replace(/meta$/, 'nothing'));
  }

  async saveScope(scope: Scope): Promise<void> {
    const { name } = scope;
    const isOnlyLocal = (): boolean =>
      name !== null && this.#channel.scopes.get(name) === scope && !this.#follower.mocks.byName(name);
    if (!isOnlyLocal()) return;
    await this.#queue.run(async () => {
      try {
        if (isOnlyLocal()) await this.#changeWriter.createScopes([name]);
        if (isOnlyLocal() && !this.#changeWriter.hasRoomForScope) throw tooManyScopes();
      } catch (error) {
        this.#channel.drop(name as string);
        // The control call may already have stored a change, so an outage here must not make it look refused.
        if (!(error instanceof StateUnavailableError)) throw error;
      }
    });
  }

  async put(scope: Scope, mocks: readonly Mock[], isImport: boolean): Promise<void> {
    await this.#write(scope.name, ...this.#putChange(mocks, isImport ? mocks.length : 0));
  }

  record(scope: Scope, id: string, extend: ExtendRecording): Promise<void> {
    return this.#writeOptimistically(scope, () => {
      const earlier = scope.store.get(id);
      const longer = extend(earlier);
      if (longer || !earlier?.sequence) return this.#putChange([longer as Mock], 0);
      const sequence = { ...earlier.sequence, repeats: earlier.sequence.repeats + 1 };
      return this.#putChange([{ id, definition: earlier.definition, sequence }], 0);
    });
  }

  delete({ name }: Scope, id: string): Promise<boolean> {
    const isFromFile = name === null && [...this.#channel.startUpMocks].some((mock) => mock.id === id);
    return this.#write(name, { kind: 'delete', id: JSON.stringify(id), isFromFile });
  }

  async changeSettings({ name }: Scope, changes: Partial<Settings>): Promise<void> {
    const settings = Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, JSON.stringify(value)]));
    await this.#write(name, { kind: 'settings', settings });
  }

  async setScenario({ name }: Scope, scenario: string, state: string): Promise<void> {
    await this.#write(name, { kind: 'scenario', scenario: stateField(scenario), state: JSON.stringify(state) });
  }

  async deleteRequests(scope: Scope, select: (() => JournalEntry[]) | undefined): Promise<void> {
    if (!select) return void (await this.#write(scope.name, { kind: 'deleteRequests' }, '"all"'));
    // This also refuses a bad filter in a scope that Redis does not have yet.
    if (select().length === 0) return;
    await this.#writeOptimistically(scope, () => {
      const entries = select();
      const change: Change = {
        kind: 'deleteRequests',
        total: entries.length,
        unmatched: entries.filter(isUnmatched).length,
      };
      return [change, JSON.stringify(entries.map(({ id }) => id))];
    });
  }

  async reset(name: string | null, dropsAll: boolean): Promise<void> {
    await this.#write(name, { kind: 'reset', dropsAll });
  }

  /** A scope that is idle here may be in use elsewhere, so Redis decides. */
  sweep(): void {
    const idle = this.#channel.sweep().map((name) => JSON.stringify(name));
    // After `Channel.sweep`, only the busy scopes have no idle sweeps.
    const busy = [...this.#channel.scopes.values()].flatMap(({ name, idleSweeps }) =>
      idleSweeps === 0 ? JSON.stringify(name) : [],
    );
    this.#write(null, { kind: 'sweep', idle, busy, idleMs: IDLE_SWEEPS * SWEEP_MS }).catch(() => {});
  }

  hasLost(name: string | null): boolean {
    return this.#follower.lost.has(name);
  }

  /** Must be called often. It fetches events for listeners, and the resets that abort pending responses. */
  poll(): void {
    this.deferred.poll();
    const { events } = this.#channel;
    const start = performance.now();
    if (start < this.#pausedUntil) return;
    const isDue = start - this.#lastPoll >= IDLE_POLL_MS || this.#follower.needsAll;
    if (!isDue && events.listenedScopes.length === 0 && !this.hasPendingTasks) return;
    this.#pausedUntil = Number.POSITIVE_INFINITY;
    void this.#queue.run(async () => {
      const begun = performance.now();
      await this.#follower.catchUp([], 'mocks', true).catch((error) => this.interrupt(error));
      this.#lastPoll = performance.now();
      this.#pausedUntil = this.#lastPoll + Math.min(POLL_PAUSE_FACTOR * (this.#lastPoll - begun), IDLE_POLL_MS);
    });
  }

  /** Ends all listeners after a failure, since they could miss events from now on. */
  interrupt(error: Error): void {
    this.#follower.invalidate();
    this.#channel.events.emitDownwards(null, { type: 'outage', error });
  }

  /** Resolves when everything that is queued for Redis has finished. */
  drained(): Promise<void> {
    return this.#queue.run(async () => {});
  }

  #putChange(mocks: Parameters<typeof writeMocks>[0], imported: number): PlannedChange {
    return [{ kind: 'put', imported, maxMocks: MAX_MOCKS - this.#channel.startUpMocks.size }, writeMocks(mocks)];
  }

  #write(name: string | null, change: Change, blob?: string): Promise<boolean> {
    return this.#queue.run(() => this.#changeWriter.write({ ...change, scope: JSON.stringify(name) }, blob));
  }

  /** Plans a change from the current state, and retries if the scope is edited meanwhile. A reset cancels it. */
  #writeOptimistically(scope: Scope, plan: () => PlannedChange): Promise<void> {
    const { id, name } = scope;
    return this.#queue.run(async () => {
      for (let tries = 0; tries < MAX_CONFLICTS; tries++) {
        await this.#follower.catchUp([name], 'usage');
        if (!this.#follower.mocks.byId(id)) return;
        const [change, blob] = plan();
        const basis = { scope: JSON.stringify(name), scopeId: String(id), edits: this.#follower.edits.get(id) };
        if (await this.#changeWriter.write({ ...change, ...basis }, blob)) return;
      }
      throw new StateUnavailableError('Other replicas keep changing this scope. Try again.');
    });
  }
}
