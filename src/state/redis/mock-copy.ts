import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { quote } from '../../lib/text/quote.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { Settings } from '../../mocks/settings.ts';
import type { Channel } from '../channel.ts';
import type { Scope } from '../scope.ts';
import { StateUnavailableError } from '../state.ts';
import { numberOf, type StreamEntry, valuesOf } from './journal-batch.ts';
import { readMock, type StoredMock, stampOf } from './stored-mock.ts';

/** When and how the channel last started, by a reset or in an empty Redis. This is stored as JSON in `origin`. */
export interface ChannelStart {
  time: number;
  dropsAll: boolean;
  isReset: boolean;
}

/** A whole scope, as `read.lua` returns it. `mocks` has ids and records in turn, or is null if it needs a scan. */
export type StoredScope = [name: Buffer, id: Buffer, settings: Buffer, imported: Buffer, mocks: Buffer[] | null];

/** Redis stores each setting's value as JSON text, inside a JSON object. */
function readSettings(json: string): Partial<Settings> {
  const texts = Object.entries(JSON.parse(json) as Record<string, string>);
  return Object.fromEntries(texts.map(([name, text]) => [name, JSON.parse(text)]));
}

/** Keeps a channel's scopes, mocks and settings the same as those in Redis. */
export class MockCopy {
  readonly #channel: Channel;
  readonly #onUnusable: (message: string) => void;
  /** The scopes that exist in Redis, by id. A scope that a control call has just created locally is not yet here. */
  readonly #scopes = new Map<number, Scope>();

  constructor(channel: Channel, onUnusable: (message: string) => void) {
    this.#channel = channel;
    this.#onUnusable = onUnusable;
  }

  /** The number of named scopes. */
  get scopeCount(): number {
    return this.#scopes.size - 1;
  }

  byId(id: number): Scope | undefined {
    return this.#scopes.get(id);
  }

  byName(name: string | null): Scope | undefined {
    const scope = name === null ? this.#channel.root : this.#channel.scopes.get(name);
    return scope && this.#scopes.get(scope.id) === scope ? scope : undefined;
  }

  /** Throws if the scope or the root has a mock that failed to compile here, since matching could then be wrong. */
  assertUsable(scope: Scope): void {
    const [reason] = (scope.unusable.size > 0 ? scope : this.#channel.root).unusable.values();
    if (reason !== undefined) throw new StateUnavailableError(reason);
  }

  apply(change: StreamEntry): void {
    const [kind, written = '', id, , detail = ''] = valuesOf(change).map(String);
    const name: string | null = JSON.parse(written);
    const scope = this.#scopes.get(Number(id)) as Scope;
    if (kind === 'open') this.#registerScope(name, Number(id));
    else if (kind === 'drop') this.#drop(name, false);
    else if (kind === 'reset' && name === null) this.#restart(Number(id), JSON.parse(detail));
    else if (kind === 'reset') this.#drop(name, true);
    else if (kind === 'settings') scope.changedSettings = readSettings(detail);
    else if (kind === 'delete') this.#delete(scope, JSON.parse(detail));
    else {
      const [imported, ...lines] = detail.trimEnd().split('\n');
      scope.importCount += Number(imported);
      for (const line of lines) this.#put(scope, readMock(numberOf(change), line));
    }
  }

  /** Loads all scopes, when changes cannot be applied one by one. Unchanged mocks are not compiled again. */
  load(stored: readonly StoredScope[], start: ChannelStart): void {
    const byId = new Map(stored.map((item) => [Number(String(item[1])), item]));
    const ids = [...byId.keys()].sort((a, b) => a - b);
    // The root scope has the lowest id, since resetting it drops all other scopes.
    if (!this.#scopes.has(ids[0] as number)) this.#restart(ids[0] as number, start);
    for (const [id, { name }] of this.#scopes)
      if (String(byId.get(id)?.[0]) !== JSON.stringify(name)) this.#drop(name, true);
    for (const id of ids) {
      const [name, , settings, imported, mocks] = byId.get(id) as StoredScope;
      const scope = this.#registerScope(JSON.parse(String(name)), id);
      scope.changedSettings = readSettings(String(settings));
      scope.importCount = Number(String(imported));
      this.#loadMocks(scope, mocks ?? [], scope.name === null && !start.dropsAll ? this.#channel.startUpMocks : []);
    }
  }

  #loadMocks(scope: Scope, hash: readonly Buffer[], fromFiles: Iterable<Mock>): void {
    const kept = new Map(Array.from(fromFiles, (mock) => [mock.id, mock]));
    const stored = new Map<string, StoredMock>();
    for (let index = 0; index < hash.length; index += 2) {
      const [id, record] = [JSON.parse(String(hash[index])), String(hash[index + 1])];
      kept.delete(id);
      if (record !== '') stored.set(id, readMock(Number.parseInt(record, 10), record.slice(record.indexOf('\t') + 1)));
    }
    scope.unusable.clear();
    for (const mock of scope.store.all()) {
      if (kept.get(mock.id) === mock) kept.delete(mock.id);
      else if (stored.get(mock.id)?.stamp === stampOf(mock)) stored.delete(mock.id);
      else scope.delete(mock.id);
    }
    scope.put([...kept.values()]);
    for (const item of [...stored.values()].sort((a, b) => a.order - b.order)) this.#put(scope, item);
  }

  #restart(id: number, { time, dropsAll }: ChannelStart): void {
    this.#scopes.clear();
    this.#channel.reset(null, dropsAll);
    for (const mock of this.#channel.startUpMocks) mock.registeredAt = time;
    this.#registerScope(null, id);
  }

  #registerScope(name: string | null, id: number): Scope {
    // Redis has already enforced the limit on scopes.
    const scope = this.#channel.scope(name, Number.POSITIVE_INFINITY);
    scope.id = id;
    this.#scopes.set(id, scope);
    return scope;
  }

  #drop(name: string | null, isReset: boolean): void {
    this.#scopes.delete(this.byName(name)?.id ?? -1);
    if (isReset) this.#channel.reset(name);
    else this.#channel.drop(name as string);
  }

  #delete(scope: Scope, id: string): void {
    scope.unusable.delete(id);
    scope.delete(id);
  }

  #put(scope: Scope, { id, stamp, order, registeredAt, sequence, definition }: StoredMock): void {
    try {
      const { mock } = scope.compile(id, parseJsonAsWritten(definition), { sequence });
      mock.order = order;
      mock.registeredAt = registeredAt;
      mock.stamp = stamp;
      scope.put([mock]);
      scope.unusable.delete(id);
    } catch (error) {
      const cure = 'Start all replicas with the same flags and files, or delete that mock.';
      const reason = `This replica cannot use the mock ${quote(id)} (${(error as Error).message}). ${cure}`;
      scope.delete(id);
      scope.unusable.set(id, reason);
      this.#onUnusable(reason);
    }
  }
}
