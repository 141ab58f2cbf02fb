import type { Events } from '../journal/events.ts';
import { Journal } from '../journal/journal.ts';
import type { Ring } from '../journal/ring.ts';
import type { Json } from '../lib/json/value.ts';
import { PendingTasks } from '../lib/pending-tasks.ts';
import type { ValidationIssue } from '../lib/schema/validation-error.ts';
import { compileMock } from '../mocks/compile.ts';
import type { CompileOptions, Mock, RecordedSequence } from '../mocks/mock.ts';
import type { MockSet } from '../mocks/mock-set.ts';
import type { Settings } from '../mocks/settings.ts';
import { type ChannelCounters, MockStore } from '../mocks/store.ts';
import { Usage } from '../mocks/usage.ts';
import type { ResponseCompileContext } from '../responses/context.ts';
import { createRandom, type Random } from '../responses/random.ts';

interface MockSource extends Pick<ResponseCompileContext, 'ownFolder'> {
  /** Set for a mock that was recorded in this run. */
  sequence?: RecordedSequence | undefined;
}

/** What all scopes of one channel share. */
export interface ChannelContext {
  channelName: string;
  settings: Settings;
  ring: Ring;
  seed: string | undefined;
  compileOptions: CompileOptions;
  events: Events;
  counters: ChannelCounters;
}

const NO_MOCKS: ReadonlySet<Mock> = new Set();

/** Everything that one test can see: mocks, their calls and scenario states, settings, and the journal. */
export class Scope implements MockSet {
  /** The name is `null` for the channel's root scope. */
  readonly name: string | null;
  /** Distinguishes the scope from an earlier one with the same name. */
  id: number;
  /** The scope's own mocks, without the inherited ones. */
  store: MockStore;
  usage: Usage;
  readonly journal: Journal;
  /** The responses and webhooks that are still in progress. */
  readonly pendingTasks = new PendingTasks();
  random: Random;
  /** The number of sweeps since the scope was last used. The channel drops a scope that stays idle. */
  idleSweeps = 0;
  /** With Redis, the mocks that other replicas have and this one cannot compile, each with the reason. */
  readonly unusable = new Map<string, string>();
  /** The settings that override the inherited ones. */
  changedSettings: Partial<Settings> | undefined;
  /** How many mocks have been imported into the scope. */
  importCount = 0;
  /** Called when the scope is reset or dropped. The server closes the scope's own port with it. */
  onClear: (() => void) | undefined;
  readonly #parent: Scope | undefined;
  readonly #context: ChannelContext;

  constructor(name: string | null, parent: Scope | undefined, context: ChannelContext) {
    this.name = name;
    this.id = ++context.counters.lastScopeId;
    this.#parent = parent;
    this.#context = context;
    this.store = new MockStore(context.counters);
    this.usage = new Usage(name);
    this.journal = new Journal(context.ring);
    this.random = createRandom(context.seed, context.channelName, name);
  }

  get compileOptions(): CompileOptions {
    return this.#context.compileOptions;
  }

  get events(): Events {
    return this.#context.events;
  }

  get inheritedStore(): MockStore | undefined {
    return this.#parent?.store;
  }

  get stores(): MockStore[] {
    return this.#parent ? [this.store, this.#parent.store] : [this.store];
  }

  get settings(): Settings {
    const inherited = this.#parent?.settings ?? this.#context.settings;
    return this.changedSettings ? { ...inherited, ...this.changedSettings } : inherited;
  }

  changeSettings(changes: Partial<Settings>): void {
    this.changedSettings = { ...this.changedSettings, ...changes };
  }

  find(id: string): Mock | undefined {
    return this.store.get(id) ?? this.#parent?.store.get(id);
  }

  pending(): Mock[] {
    return [...this.store.all()].filter((mock) => this.usage.isPending(mock));
  }

  /** Compiles a definition into a mock that `put` can add. Throws a `ValidationError`. */
  compile(
    id: string,
    input: Json,
    { sequence, ownFolder }: MockSource = {},
  ): { mock: Mock; warnings: ValidationIssue[] } {
    const identity = {
      id,
      serial: ++this.#context.counters.lastSerial,
      scope: this.name,
      sequence,
      folder: ownFolder?.path,
    };
    return compileMock(identity, input, this.compileOptions, ownFolder);
  }

  /** Adds all the mocks, or throws a `LimitError` and adds none. */
  put(mocks: readonly Mock[]): void {
    this.store.putAll(mocks);
    for (const { id } of mocks)
      this.events.emitDownwards(this.name, { type: 'mock', id, action: 'set', scope: this.name });
  }

  /** Returns false if the scope has no such mock of its own. */
  delete(id: string): boolean {
    if (!this.store.delete(id)) return false;
    this.events.emitDownwards(this.name, { type: 'mock', id, action: 'delete', scope: this.name });
    return true;
  }

  /** Removes the journal entries with these ids, or all entries. */
  deleteRequests(ids: readonly number[] | undefined): void {
    if (ids) this.journal.remove(new Set(ids));
    else this.journal.clear();
    this.events.emit(this.name, { type: 'reset', what: 'requests', scope: this.name });
  }

  /** Returns the scope to its initial state, with only the `kept` mocks, whose calls start again from zero. */
  clear(kept: ReadonlySet<Mock> = NO_MOCKS): void {
    const { counters, seed, channelName } = this.#context;
    // If at least half of the mocks go, indexing the rest again is less work than removing those one by one.
    if (this.store.size >= 2 * kept.size) {
      counters.mocks -= this.store.size;
      this.store = new MockStore(counters);
    }
    for (const mock of this.store.all()) if (!kept.has(mock)) this.store.delete(mock.id);
    this.store.putAll([...kept].filter(({ id }) => !this.store.get(id)));
    const now = Date.now();
    for (const mock of kept) [mock.calls, mock.registeredAt] = [0, now];
    this.importCount = 0;
    this.unusable.clear();
    this.usage = new Usage(this.name);
    this.journal.clear();
    this.journal.waiting.clear();
    this.changedSettings = undefined;
    this.random = createRandom(seed, channelName, this.name);
    this.pendingTasks.abortAll();
    this.onClear?.();
  }
}
