import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { Mock } from '../../mocks/mock.ts';
import type { Channel } from '../channel.ts';
import type { Freshness } from '../state.ts';
import type { ChannelStorage } from './connection.ts';
import { numberOf, readJournalBatch, type StreamEntry, valuesOf } from './journal-batch.ts';
import { JournalCopy } from './journal-copy.ts';
import { MockCopy, type Origin, type StoredScope } from './mock-copy.ts';
import { readUsage } from './stored-mock.ts';
import { fetchUpdate, type Update } from './update.ts';

/** Brings a channel up to date. The journal is only read while somebody wants it, so serving costs no replica that. */
export class Follower {
  /** Changes when Redis comes back empty. */
  generation = '';
  /** Of the last change that the channel has. */
  version = 0;
  /** The furthest that Redis is known to have got. */
  reached = { page: 0, lastId: 0 };
  /** How often each scope of the last reading had been changed, by its id. */
  readonly edits = new Map<number, number>();
  /** Those of the scopes that have been asked for whose data has vanished without a reset. */
  readonly lost = new Set<string | null>();
  readonly mocks: MockCopy;
  readonly #journal: JournalCopy;
  readonly #channel: Channel;
  readonly #storage: ChannelStorage;
  readonly #log: Logger;
  /** Redis may have gone back to older data while it was away. */
  #isInDoubt = true;
  /** The scopes that this replica knew when it found data gone. Others may not have known them. */
  #newlyLost: (string | null)[] = [];
  #files: ReadonlySet<Mock> | undefined;

  constructor(channel: Channel, storage: ChannelStorage, log: Logger) {
    this.mocks = new MockCopy(channel, (message) => log.error(message));
    this.#journal = new JournalCopy(channel);
    this.#channel = channel;
    this.#storage = storage;
    this.#log = log;
  }

  /** The changes since its version would not be enough. */
  get needsAll(): boolean {
    return this.#isInDoubt || this.#files !== this.#channel.startUpMocks;
  }

  doubt(): void {
    this.#isInDoubt = true;
  }

  /** `names` are the scopes that are being used. A poll asks for nothing unless something has happened. */
  async catchUp(names: (string | null)[] = [], need: Freshness = 'mocks', isPoll = false): Promise<void> {
    const { events, startUpMocks } = this.#channel;
    const { heard } = events;
    // Listeners must hear of requests and changes in their order.
    const readsJournal = need !== 'mocks' || heard.length > 0;
    const asked = [...new Set([...names, ...heard])];
    if (this.#isInDoubt) this.#journal.clear();
    const update = await fetchUpdate(this.#storage, {
      generation: this.generation,
      version: this.version,
      page: readsJournal ? this.#journal.page : undefined,
      scopes: asked.map((name) => JSON.stringify(name)),
      lost: this.#newlyLost.map((name) => JSON.stringify(name)),
      wantsAll: this.needsAll,
      countsAll: need === 'scopes',
      isHeard: heard.length > 0,
      isPoll,
      fresh: randomUUID(),
      lastId: this.reached.lastId,
    });
    this.#newlyLost = [];
    if (!update) return;
    for (const [index, name] of asked.entries()) this.lost[update.isLost[index] ? 'add' : 'delete'](name);
    events.isReplaying = true;
    try {
      this.#take(update, readsJournal);
    } catch (error) {
      this.doubt();
      this.#log.error({ err: error }, 'what Redis holds could not be read');
      throw error;
    } finally {
      events.isReplaying = false;
    }
    this.#files = startUpMocks;
    // A scan may have seen part of what has changed meanwhile.
    if (update.wasScanned || this.#newlyLost.length > 0) return this.catchUp(names, need);
    events.emitDownwards(null, { type: 'current' });
  }

  #take(update: Update, readsJournal: boolean): void {
    const { generation, version, page, lastId, origin, droppedUpTo, changes, everything, pages, answers, counts } =
      update;
    const isBehind = generation !== this.generation || version < this.version || page < this.reached.page;
    if (everything.length > 0) this.#load(everything, origin, isBehind && this.generation !== '');
    this.#replay(changes, pages, answers);
    this.generation = generation;
    this.version = version;
    this.reached = { page, lastId };
    if (!readsJournal) return;
    this.#journal.page = page;
    this.#journal.closeUpTo(droppedUpTo);
    this.#channel.ring.dropUpTo(droppedUpTo);
    this.edits.clear();
    for (const [id, total, unmatched, edits, usage] of counts) {
      const scope = this.mocks.byId(Number(String(id)));
      if (!scope) continue;
      this.edits.set(scope.id, edits);
      readUsage(scope, usage);
      this.#journal.count(scope, total, unmatched);
    }
  }

  #load(everything: StoredScope[], origin: Origin, hasLost: boolean): void {
    const { root, everyScope: known } = this.#channel;
    const rootId = root.id;
    if (hasLost) this.#journal.clear();
    this.mocks.load(everything, origin);
    this.#journal.findStrangers();
    if (hasLost || this.#isInDoubt) for (const { usage, store } of known) usage.clear(store.all());
    this.#isInDoubt = false;
    if (!hasLost) return;
    this.#log.warn('Redis has lost data; the channel goes on from what is there');
    const wasResetSince = origin.isReset && root.id !== rootId;
    if (!wasResetSince) this.#newlyLost = known.map(({ name }) => name);
  }

  #replay(changes: StreamEntry[], pages: StreamEntry[], answers: StreamEntry[]): void {
    const answersOf = new Map(answers.map((entry) => [numberOf(entry), entry]));
    let next = 0;
    const readUpTo = (last: number): void => {
      for (let page = pages[next]; page && numberOf(page) <= last; page = pages[++next]) {
        for (const reading of readJournalBatch(page, answersOf.get(numberOf(page)))) {
          const scope = this.mocks.byId(reading.scope);
          const { forgets } = reading;
          if (forgets) scope?.forget(forgets === 'all' ? undefined : forgets);
          else if (scope) this.#journal.take(scope, reading);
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
