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
import { RedisRequest, type RedisRequestContext } from './redis-request.ts';
import { RequestBatcher } from './request-batcher.ts';
import { SerialQueue } from './serial-queue.ts';
import { stateField, writeMocks } from './stored-mock.ts';

/** With nobody waiting, a replica only keeps from falling far behind. */
const IDLE_POLL_MS = 1000;
/** The pause after a poll, against the time that it took, so that listening never crowds serving out. */
const POLL_REST = 4;
const MAX_CONFLICTS = 100;

type Plan = [change: Change, blob: string];

/** A channel whose state is in Redis. */
export class RedisState implements State {
  readonly #requests: RedisRequestContext;
  readonly #channel: Channel;
  readonly #storage: ChannelStorage;
  readonly #queue = new SerialQueue();
  readonly #follower: Follower;
  readonly #changeWriter: ChangeWriter;
  #lastPoll = 0;
  #restsUntil = 0;

  constructor(channel: Channel, storage: ChannelStorage, seed: string | undefined, log: Logger) {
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

  refresh(name: string | null, need: Freshness): Promise<void> {
    return this.#queue.take(async () => {
      await this.#follower.catchUp([name], need);
      if (need === 'use') this.#follower.mocks.assertWhole(this.#follower.mocks.byName(name) ?? this.#channel.root);
    });
  }

  assertWritable(): Promise<void> {
    return this.#storage.connection.assertWritable(this.#storage.key.replace(/meta$/, 'nothing'));
  }

  async keep(scope: Scope): Promise<void> {
    const { name } = scope;
    const isOnlyHere = (): boolean =>
      name !== null && this.#channel.scopes.get(name) === scope && !this.#follower.mocks.byName(name);
    if (!isOnlyHere()) return;
    await this.#queue.take(async () => {
      try {
        if (isOnlyHere()) await this.#changeWriter.open([name]);
        if (isOnlyHere() && !this.#changeWriter.hasRoomForScope) throw tooManyScopes();
      } catch (error) {
        this.#channel.drop(name as string);
        // The call may have stored a change, and must then not be refused.
        if (!(error instanceof StateUnavailableError)) throw error;
      }
    });
  }

  async put(scope: Scope, mocks: readonly Mock[], isImport: boolean): Promise<void> {
    await this.#make(scope.name, ...this.#putting(mocks, isImport ? mocks.length : 0));
  }

  record(scope: Scope, id: string, extend: ExtendRecording): Promise<void> {
    return this.#amend(scope, () => {
      const earlier = scope.store.get(id);
      const longer = extend(earlier);
      if (longer || !earlier?.sequence) return this.#putting([longer as Mock], 0);
      const sequence = { ...earlier.sequence, repeats: earlier.sequence.repeats + 1 };
      return this.#putting([{ id, definition: earlier.definition, sequence }], 0);
    });
  }

  delete({ name }: Scope, id: string): Promise<boolean> {
    const isFromFile = name === null && [...this.#channel.startUpMocks].some((mock) => mock.id === id);
    return this.#make(name, { kind: 'delete', id: JSON.stringify(id), isFromFile });
  }

  async changeSettings({ name }: Scope, changes: Partial<Settings>): Promise<void> {
    const settings = Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, JSON.stringify(value)]));
    await this.#make(name, { kind: 'settings', settings });
  }

  async setScenario({ name }: Scope, scenario: string, state: string): Promise<void> {
    await this.#make(name, { kind: 'scenario', scenario: stateField(scenario), state: JSON.stringify(state) });
  }

  async forget(scope: Scope, select: (() => JournalEntry[]) | undefined): Promise<void> {
    if (!select) return void (await this.#make(scope.name, { kind: 'forget' }, '"all"'));
    // This also refuses a bad filter in a scope that Redis does not have yet.
    if (select().length === 0) return;
    await this.#amend(scope, () => {
      const entries = select();
      const change: Change = { kind: 'forget', total: entries.length, unmatched: entries.filter(isUnmatched).length };
      return [change, JSON.stringify(entries.map(({ id }) => id))];
    });
  }

  async reset(name: string | null, dropsAll: boolean): Promise<void> {
    await this.#make(name, { kind: 'reset', dropsAll });
  }

  /** A scope that is idle here may be in use elsewhere, so Redis decides. */
  sweep(): void {
    const idle = this.#channel.sweep().map((name) => JSON.stringify(name));
    // The sweep has aged every scope but those that are busy.
    const busy = [...this.#channel.scopes.values()].flatMap(({ name, idleSweeps }) =>
      idleSweeps === 0 ? JSON.stringify(name) : [],
    );
    this.#make(null, { kind: 'sweep', idle, busy, idleMs: IDLE_SWEEPS * SWEEP_MS }).catch(() => {});
  }

  hasLost(name: string | null): boolean {
    return this.#follower.lost.has(name);
  }

  /** To be called often. It brings events to listeners, and resets to the responses that are under way. */
  poll(): void {
    const { events } = this.#channel;
    const start = performance.now();
    if (start < this.#restsUntil) return;
    const isDue = start - this.#lastPoll >= IDLE_POLL_MS || this.#follower.needsAll;
    if (!isDue && events.heard.length === 0 && !this.hasPendingTasks) return;
    this.#restsUntil = Number.POSITIVE_INFINITY;
    void this.#queue.take(async () => {
      const begun = performance.now();
      await this.#follower.catchUp([], 'mocks', true).catch((error) => this.interrupt(error));
      this.#lastPoll = performance.now();
      this.#restsUntil = this.#lastPoll + Math.min(POLL_REST * (this.#lastPoll - begun), IDLE_POLL_MS);
    });
  }

  /** Listeners could miss something from now on, so they are ended. */
  interrupt(error: Error): void {
    this.#follower.doubt();
    this.#channel.events.emitDownwards(null, { type: 'outage', error });
  }

  /** Resolves when all that has been asked so far is done. */
  drained(): Promise<void> {
    return this.#queue.take(async () => {});
  }

  #putting(mocks: Parameters<typeof writeMocks>[0], imported: number): Plan {
    return [{ kind: 'put', imported, maxMocks: MAX_MOCKS - this.#channel.startUpMocks.size }, writeMocks(mocks)];
  }

  #make(name: string | null, change: Change, blob?: string): Promise<boolean> {
    return this.#queue.take(() => this.#changeWriter.make({ ...change, scope: JSON.stringify(name) }, blob));
  }

  /** Plans a change on the current state, and again if the scope is changed before it is made. A reset voids it. */
  #amend(scope: Scope, plan: () => Plan): Promise<void> {
    const { id, name } = scope;
    return this.#queue.take(async () => {
      for (let tries = 0; tries < MAX_CONFLICTS; tries++) {
        await this.#follower.catchUp([name], 'use');
        if (!this.#follower.mocks.byId(id)) return;
        const [change, blob] = plan();
        const basis = { scope: JSON.stringify(name), scopeId: String(id), edits: this.#follower.edits.get(id) };
        if (await this.#changeWriter.make({ ...change, ...basis }, blob)) return;
      }
      throw new StateUnavailableError('Other replicas keep changing this scope. Try again.');
    });
  }
}
