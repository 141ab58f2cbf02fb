import { performance } from 'node:perf_hooks';
import type { Logger } from 'pino';
import { type Entry, isUnmatched } from '../../journal/slot.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { Settings } from '../../mocks/settings.ts';
import { MAX_MOCKS } from '../../mocks/store.ts';
import { type Channel, IDLE_SWEEPS, SWEEP_MS, tooManyScopes } from '../channel.ts';
import type { Scope } from '../scope.ts';
import { type Extend, type Need, type State, Unavailable } from '../state.ts';
import { type Change, Changer } from './change-writer.ts';
import type { Home } from './connection.ts';
import { Follower } from './follower.ts';
import { Courier } from './request-batcher.ts';
import { Turns } from './serial-queue.ts';
import { stateField, writeMocks } from './stored-mock.ts';

/** With nobody waiting, a replica only keeps from falling far behind. */
const IDLE_POLL_MS = 1000;
/** The pause after a poll, against the time that it took, so that listening never crowds serving out. */
const POLL_REST = 4;
const MAX_CONFLICTS = 100;

type Plan = [change: Change, blob: string];

/** A channel whose state is in Redis. */
export class RedisState implements State {
  readonly courier: Courier;
  readonly #channel: Channel;
  readonly #home: Home;
  readonly #turns = new Turns();
  readonly #follower: Follower;
  readonly #changer: Changer;
  #lastPoll = 0;
  #restsUntil = 0;

  constructor(channel: Channel, home: Home, log: Logger) {
    this.#channel = channel;
    this.#home = home;
    this.#follower = new Follower(channel, home, log);
    this.#changer = new Changer(this.#follower, home);
    this.courier = new Courier(this.#follower, this.#changer, home, this.#turns);
  }

  refresh(name: string | null, need: Need): Promise<void> {
    return this.#turns.take(async () => {
      await this.#follower.catchUp([name], need);
      if (need === 'use') this.#follower.mocks.assertWhole(this.#follower.mocks.byName(name) ?? this.#channel.root);
    });
  }

  assertWritable(): Promise<void> {
    return this.#home.link.assertWritable(this.#home.key.replace(/meta$/, 'nothing'));
  }

  async keep(scope: Scope): Promise<void> {
    const { name } = scope;
    const isOnlyHere = (): boolean =>
      name !== null && this.#channel.scopes.get(name) === scope && !this.#follower.mocks.byName(name);
    if (!isOnlyHere()) return;
    await this.#turns.take(async () => {
      try {
        if (isOnlyHere()) await this.#changer.open([name]);
        if (isOnlyHere() && !this.#changer.hasRoomForScope) throw tooManyScopes();
      } catch (error) {
        this.#channel.drop(name as string);
        // The call may have stored a change, and must then not be refused.
        if (!(error instanceof Unavailable)) throw error;
      }
    });
  }

  async put(scope: Scope, mocks: readonly Mock[], isImport: boolean): Promise<void> {
    await this.#make(scope.name, ...this.#putting(mocks, isImport ? mocks.length : 0));
  }

  record(scope: Scope, id: string, extend: Extend): Promise<void> {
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

  async forget(scope: Scope, select: (() => Entry[]) | undefined): Promise<void> {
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
    const isBusy = (): boolean => this.#channel.everyScope.some(({ underWay }) => underWay.size > 0);
    const isDue = start - this.#lastPoll >= IDLE_POLL_MS || this.#follower.needsAll;
    if (!isDue && events.heard.length === 0 && !isBusy()) return;
    this.#restsUntil = Number.POSITIVE_INFINITY;
    void this.#turns.take(async () => {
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
    return this.#turns.take(async () => {});
  }

  #putting(mocks: Parameters<typeof writeMocks>[0], imported: number): Plan {
    return [{ kind: 'put', imported, maxMocks: MAX_MOCKS - this.#channel.startUpMocks.size }, writeMocks(mocks)];
  }

  #make(name: string | null, change: Change, blob?: string): Promise<boolean> {
    return this.#turns.take(() => this.#changer.make({ ...change, scope: JSON.stringify(name) }, blob));
  }

  /** Plans a change on the current state, and again if the scope is changed before it is made. A reset voids it. */
  #amend(scope: Scope, plan: () => Plan): Promise<void> {
    const { id, name } = scope;
    return this.#turns.take(async () => {
      for (let tries = 0; tries < MAX_CONFLICTS; tries++) {
        await this.#follower.catchUp([name], 'use');
        if (!this.#follower.mocks.byId(id)) return;
        const [change, blob] = plan();
        const basis = { scope: JSON.stringify(name), scopeId: String(id), edits: this.#follower.edits.get(id) };
        if (await this.#changer.make({ ...change, ...basis }, blob)) return;
      }
      throw new Unavailable('Other replicas keep changing this scope. Try again.');
    });
  }
}
