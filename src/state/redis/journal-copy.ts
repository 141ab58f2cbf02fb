import type { Match, Slot } from '../../journal/slot.ts';
import { emptyRecord } from '../../request/fields.ts';
import type { RawRequest } from '../../request/request.ts';
import type { Channel } from '../channel.ts';
import type { Scope } from '../scope.ts';
import type { ResolvedRecord, StoredOutcome } from './journal-batch.ts';
import { findStamped } from './stored-mock.ts';

/** A journal entry for which more records may come. */
interface OpenEntry {
  slot: Slot;
  scope: Scope;
  /** The request is kept until its response has been emitted, since the journal may have no room for it. */
  raw: RawRequest | undefined;
}

/** A mock that this replica does not have gets serial 0, so it counts as an earlier mock with the same id. */
function matchOf(scope: Scope, { mock: id, stamp = '', params, answeredBy }: StoredOutcome): Match {
  const mock = id === undefined ? undefined : findStamped(scope, id, stamp);
  const captures = params && Object.assign(emptyRecord(), params);
  const isInherited = mock !== undefined && mock.scope !== scope.name;
  const capture = captures && (() => captures);
  return { mock: id ?? null, serial: mock?.serial ?? 0, isInherited, capture, answeredBy };
}

const isAnswered = ({ state = 'pending', answer, fault, outcomes, deferral }: StoredOutcome): boolean =>
  state !== 'pending' || (answer ?? fault ?? deferral ?? outcomes?.forwarded) !== undefined;

/** Fills this replica's journals from the batches in Redis, and emits their events. */
export class JournalCopy {
  /** The number of the last batch that has been read. */
  lastBatch = 0;
  readonly #channel: Channel;
  readonly #open = new Map<number, OpenEntry>();
  /** Entries whose mock this replica does not have. It may come from a file that is about to be reloaded. */
  readonly #withUnknownMock = new Map<number, { slot: Slot; scope: Scope; outcome: StoredOutcome }>();

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  apply(scope: Scope, record: ResolvedRecord): void {
    const { id, time, raw, outcome, stored } = record;
    const open = raw ? this.#addEntry(scope, raw, record) : (this.#open.get(id) ?? this.#reopen(scope, record));
    // The slot may have been reused for another request by now.
    if (open?.slot.id !== id || open.slot.time !== time || outcome.isHeld) return;
    const { slot } = open;
    const isNew = slot.isHeld;
    if (isNew) scope.journal.release(slot, matchOf(scope, outcome));
    if (isNew && slot.mock !== null && slot.serial === 0) this.#withUnknownMock.set(id, { slot, scope, outcome });
    if (outcome.deferral === 'waiting') scope.journal.waiting.add(slot);
    else if (outcome.deferral) scope.journal.waiting.delete(slot);
    if (outcome.deferral === 'failed' && slot.mock !== null) {
      scope.journal.revokeMatch(slot);
      this.#withUnknownMock.delete(id);
    }
    slot.statusCode = outcome.statusCode ?? 0;
    slot.fault = outcome.fault;
    slot.state = outcome.state ?? 'pending';
    slot.durationMs = outcome.durationMs ?? 0;
    slot.outboundCalls = outcome.outcomes;
    if (stored) {
      this.#channel.ring.keepResponse(slot, stored.response);
      slot.isResponseTruncated = stored.isTruncated;
    }
    if (slot.state !== 'pending' && !slot.outboundCalls) this.#open.delete(id);
    else this.#open.set(id, open);
    if (!open.raw || !(isNew || isAnswered(outcome))) return;
    const type = isNew ? (isAnswered(outcome) ? 'request' : 'arrival') : 'response';
    if (scope.events.hasListeners(scope.name)) scope.events.emit(scope.name, { type, entry: slot.toEntry(open.raw) });
    if (isAnswered(outcome)) open.raw = undefined;
  }

  /** Finds the entry of a response that was stored as sent, if this record says that it was aborted after all. */
  #reopen(scope: Scope, { id, outcome }: ResolvedRecord): OpenEntry | undefined {
    const slot = outcome.state === 'aborted' ? scope.journal.find(id) : undefined;
    return slot && { slot, scope, raw: undefined };
  }

  /** Every new entry starts out as held, so that `apply` sets the match in one place. */
  #addEntry(scope: Scope, raw: RawRequest, { id, time, outcome }: ResolvedRecord): OpenEntry {
    this.#channel.ring.lastId = id - 1;
    const open = { slot: scope.journal.hold(raw), scope, raw };
    open.slot.time = time;
    if (outcome.isHeld) this.#open.set(id, open);
    return open;
  }

  /** Copies a scope's exact counts from Redis. Requests that this replica never saw count as dropped. */
  setCounts({ journal, events, name }: Scope, total: number, unmatched: number): void {
    const missed = total - journal.total;
    journal.dropped += missed;
    journal.total = total;
    journal.unmatched = unmatched;
    if (missed > 0) events.emit(name, { type: 'dropped', count: missed });
  }

  resolveUnknownMocks(): void {
    for (const [id, { slot, scope, outcome }] of this.#withUnknownMock)
      if (slot.id === id) Object.assign(slot, matchOf(scope, outcome));
  }

  /** Stops tracking the entries up to this id, which Redis has dropped. */
  untrackUpTo(lastId: number): void {
    for (const id of this.#withUnknownMock.keys()) {
      if (id > lastId) break;
      this.#withUnknownMock.delete(id);
    }
    for (const [id, { slot, scope }] of this.#open) {
      if (id > lastId) break;
      this.#open.delete(id);
      if (slot.id === id) scope.journal.waiting.delete(slot);
      if (slot.id === id && scope.journal.held.delete(slot))
        scope.events.emit(scope.name, { type: 'dropped', count: 1 });
    }
  }

  /** Empties the journals, so that the next read starts from the first batch. */
  clear(): void {
    for (const { journal } of this.#channel.everyScope) {
      journal.clear();
      journal.waiting.clear();
    }
    this.#open.clear();
    this.#withUnknownMock.clear();
    this.lastBatch = 0;
  }
}
