import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { Mock } from '../../mocks/mock.ts';
import type { Channel } from '../channel.ts';
import type { Freshness } from '../state.ts';
import type { ChannelStorage } from './connection.ts';
import { numberOf, readJournalBatch, valuesOf } from './journal-batch.ts';
import { JournalCopy } from './journal-copy.ts';
import { type ChannelStart, MockCopy, type StoredScope } from './mock-copy.ts';
import { readUsage } from './stored-mock.ts';
import { fetchUpdate, type Update } from './update.ts';

/**
 * Keeps this replica's copy of a channel up to date with Redis. The journal is only read when a control call or an
 * event listener needs it, so serving requests does not pay for that.
 */
export class Follower {
  /** A random id of the data in Redis. It changes when Redis comes back empty. */
  generation = '';
  /** The number of the last change that has been applied here. */
  version = 0;
  /** The latest batch number and request id that Redis has reported. */
  latest = { lastBatch: 0, lastId: 0 };
  /** Each scope's edit count at the last read of the journal, by scope id. Optimistic writes compare it. */
  readonly edits = new Map<number, number>();
  /** The scopes whose data has vanished without a reset, among those that this replica has asked about. */
  readonly lost = new Set<string | null>();
  readonly mocks: MockCopy;
  readonly #journal: JournalCopy;
  readonly #channel: Channel;
  readonly #storage: ChannelStorage;
  readonly #log: Logger;
  /** True at start-up and after a failure, since Redis may have gone back to older data meanwhile. */
  #isInvalid = true;
  /** The scopes that this replica knew when it noticed a data loss. The next read tells Redis, for other replicas. */
  #newlyLost: (string | null)[] = [];
  #loadedStartUpMocks: ReadonlySet<Mock> | undefined;

  constructor(channel: Channel, storage: ChannelStorage, log: Logger) {
    this.mocks = new MockCopy(channel, (message) => log.error(message));
    this.#journal = new JournalCopy(channel);
    this.#channel = channel;
    this.#storage = storage;
    this.#log = log;
  }

  /** True if all scopes must be loaded, because applying the changes since `version` would not be enough. */
  get needsAll(): boolean {
    return this.#isInvalid || this.#loadedStartUpMocks !== this.#channel.startUpMocks;
  }

  invalidate(): void {
    this.#isInvalid = true;
  }

  /** Fetches and applies an update. `names` are the scopes in use. A poll returns early if nothing has changed. */
  async catchUp(names: (string | null)[] = [], freshness: Freshness = 'mocks', isPoll = false): Promise<void> {
    const { events, startUpMocks } = this.#channel;
    const { listenedScopes } = events;
    // With listeners, the journal is always read, so that they get requests and changes in the right order.
    const readsJournal = freshness !== 'mocks' || listenedScopes.length > 0;
    const asked = [...new Set([...names, ...listenedScopes])];
    if (this.#isInvalid) this.#journal.clear();
    const update = await fetchUpdate(this.#storage, {
      generation: this.generation,
      version: this.version,
      lastBatch: readsJournal ? this.#journal.lastBatch : undefined,
      scopes: asked.map((name) => JSON.stringify(name)),
      lost: this.#newlyLost.map((name) => JSON.stringify(name)),
      wantsAll: this.needsAll,
      countsAll: freshness === 'scopes',
      hasListeners: listenedScopes.length > 0,
      isPoll,
      newGeneration: randomUUID(),
      lastId: this.latest.lastId,
    });
    this.#newlyLost = [];
    if (!update) return;
    for (const [index, name] of asked.entries()) this.lost[update.isLost[index] ? 'add' : 'delete'](name);
    events.isReplaying = true;
    try {
      this.#apply(update, readsJournal);
    } catch (error) {
      this.invalidate();
      this.#log.error({ err: error }, 'what Redis holds could not be read');
      throw error;
    } finally {
      events.isReplaying = false;
    }
    this.#loadedStartUpMocks = startUpMocks;
    // A scan may have seen only part of a concurrent change, and Redis has yet to be told of newly lost scopes.
    if (update.wasScanned || this.#newlyLost.length > 0) return this.catchUp(names, freshness);
    events.emitDownwards(null, { type: 'changed' });
  }

  #apply(update: Update, readsJournal: boolean): void {
    const { generation, version, lastBatch, lastId, channelStart, droppedUpTo, allScopes, counts } = update;
    const isBehind = generation !== this.generation || version < this.version || lastBatch < this.latest.lastBatch;
    if (allScopes.length > 0) this.#load(allScopes, channelStart, isBehind && this.generation !== '');
    this.#replay(update);
    this.generation = generation;
    this.version = version;
    this.latest = { lastBatch, lastId };
    if (!readsJournal) return;
    this.#journal.lastBatch = lastBatch;
    this.#journal.untrackUpTo(droppedUpTo);
    this.#channel.ring.dropUpTo(droppedUpTo);
    this.edits.clear();
    for (const [id, total, unmatched, edits, usage] of counts) {
      const scope = this.mocks.byId(Number(String(id)));
      if (!scope) continue;
      this.edits.set(scope.id, edits);
      readUsage(scope, usage);
      this.#journal.setCounts(scope, total, unmatched);
    }
  }

  #load(allScopes: StoredScope[], channelStart: ChannelStart, hasLost: boolean): void {
    const { root, everyScope: known } = this.#channel;
    const rootId = root.id;
    if (hasLost) this.#journal.clear();
    this.mocks.load(allScopes, channelStart);
    this.#journal.resolveUnknownMocks();
    if (hasLost || this.#isInvalid) for (const { usage, store } of known) usage.clear(store.all());
    this.#isInvalid = false;
    if (!hasLost) return;
    this.#log.warn('Redis has lost data; the channel goes on from what is there');
    const wasResetSince = channelStart.isReset && root.id !== rootId;
    if (!wasResetSince) this.#newlyLost = known.map(({ name }) => name);
  }

  /** Applies changes and journal batches in their original order. Each change names the last batch before it. */
  #replay({ changes, batches, responses }: Update): void {
    const responsesOf = new Map(responses.map((entry) => [numberOf(entry), entry]));
    let next = 0;
    const readUpTo = (last: number): void => {
      for (let batch = batches[next]; batch && numberOf(batch) <= last; batch = batches[++next]) {
        for (const record of readJournalBatch(batch, responsesOf.get(numberOf(batch)))) {
          const scope = this.mocks.byId(record.scope);
          const { deletedIds } = record;
          if (deletedIds) scope?.deleteRequests(deletedIds === 'all' ? undefined : deletedIds);
          else if (scope) this.#journal.apply(scope, record);
        }
      }
    };
    for (const change of changes) {
      readUpTo(Number(String(valuesOf(change)[3])));
      this.mocks.apply(change);
    }
    readUpTo(Number.POSITIVE_INFINITY);
  }
}
