import { Events } from '../journal/events.ts';
import { Ring } from '../journal/ring.ts';
import type { CompileOptions, Mock } from '../mocks/mock.ts';
import type { Settings } from '../mocks/settings.ts';
import { LimitError, MAX_MOCKS } from '../mocks/store.ts';
import { memoryState } from './memory/memory-state.ts';
import { Metrics } from './metrics.ts';
import { type ChannelContext, Scope } from './scope.ts';
import type { State } from './state.ts';

export const MAX_SCOPES = 10_000;
/** A scope is dropped once it has been unused for `IDLE_SWEEPS` sweeps, which is an hour. */
export const SWEEP_MS = 60_000;
export const IDLE_SWEEPS = 60;

export const tooManyScopes = (): LimitError =>
  new LimitError(`A channel holds ${MAX_SCOPES} scopes at most. End each test with POST /scope/{name}/api/reset.`);

interface ChannelOptions {
  settings: Settings;
  journalSize: number;
  seed: string | undefined;
  compileOptions: CompileOptions;
}

/** The mocks, scopes and journal that stand in for one third-party service. Channels share no state. */
export class Channel {
  readonly name: string;
  readonly events = new Events();
  readonly metrics = new Metrics();
  readonly ring: Ring;
  /** Requests and control calls make their changes through this. A replica replaces it with a `RedisState`. */
  state: State = memoryState(this);
  /** The scope of the requests that name none. Named scopes inherit its mocks and settings. */
  readonly root: Scope;
  readonly #context: ChannelContext;
  readonly #scopes = new Map<string, Scope>();
  #startUpMocks: ReadonlySet<Mock> = new Set();

  constructor(name: string, { journalSize, ...options }: ChannelOptions) {
    this.name = name;
    this.ring = new Ring(journalSize);
    const shared = {
      ring: this.ring,
      events: this.events,
      counters: { mocks: 0, lastSerial: 0, lastScopeId: -1 },
    };
    this.#context = { ...options, ...shared, channelName: name };
    this.root = new Scope(null, undefined, this.#context);
  }

  get scopes(): ReadonlyMap<string, Scope> {
    return this.#scopes;
  }

  /** The root scope, followed by the named ones. */
  get everyScope(): Scope[] {
    return [this.root, ...this.#scopes.values()];
  }

  get startUpMocks(): ReadonlySet<Mock> {
    return this.#startUpMocks;
  }

  /** Returns the scope with this name, and creates it on first use. */
  scope(name: string | null, limit = MAX_SCOPES): Scope {
    if (name === null) return this.root;
    const scope = this.#scopes.get(name) ?? this.#create(name, limit);
    scope.idleSweeps = 0;
    return scope;
  }

  /** Sets the mocks from files, which outlive a reset. Unchanged ones are untouched. Returns whether any changed. */
  setStartUpMocks(mocks: readonly Mock[]): boolean {
    const { root } = this;
    const [before, after] = [this.#startUpMocks, new Set(mocks)];
    const removed = [...before].filter((mock) => !after.has(mock));
    // A file that the recorder has just written must not replace the mock that is still being recorded.
    const added = mocks.filter((mock) => !before.has(mock) && !root.store.get(mock.id)?.isRecorded);
    root.store.assertRoomFor(added);
    for (const mock of removed) if (root.store.get(mock.id) === mock) root.delete(mock.id);
    // The indexes stay sorted, since the mocks that remain keep their order among themselves.
    for (const [index, mock] of mocks.entries()) mock.order = index - MAX_MOCKS;
    root.put(added);
    this.#startUpMocks = after;
    return removed.length + added.length > 0;
  }

  /** Drops a named scope, or resets the channel. With `dropsAll`, start-up mocks are gone until the next reset. */
  reset(name: string | null, dropsAll = false): void {
    // The event is emitted first, so that a waiting verification can still report what it saw.
    this.events.emitDownwards(name, { type: 'reset', what: 'all', scope: name });
    for (const scopeName of name === null ? this.#scopes.keys() : [name]) this.drop(scopeName);
    if (name === null) this.root.clear(dropsAll ? undefined : this.#startUpMocks);
  }

  drop(name: string): void {
    this.#scopes.get(name)?.clear();
    this.#scopes.delete(name);
  }

  /** Aborts all pending responses and webhooks. */
  close(): void {
    for (const scope of this.everyScope) scope.pendingTasks.abortAll();
  }

  /** Counts one more idle sweep for each scope that is not busy, and returns the names of those idle for too long. */
  sweep(): string[] {
    const idle: string[] = [];
    for (const [name, scope] of this.#scopes) {
      if (scope.pendingTasks.size > 0 || this.events.hasListeners(name)) scope.idleSweeps = 0;
      else if (++scope.idleSweeps > IDLE_SWEEPS) idle.push(name);
    }
    return idle;
  }

  #create(name: string, limit: number): Scope {
    if (this.#scopes.size >= limit) throw tooManyScopes();
    const scope = new Scope(name, this.root, this.#context);
    this.#scopes.set(name, scope);
    return scope;
  }
}
