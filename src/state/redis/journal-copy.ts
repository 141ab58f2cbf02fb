import type { Match, Slot } from '../../journal/slot.ts';
import { emptyRecord } from '../../request/fields.ts';
import type { RawRequest } from '../../request/request.ts';
import type { Channel } from '../channel.ts';
import type { Scope } from '../scope.ts';
import type { Reading, StoredOutcome } from './journal-batch.ts';
import { findStamped } from './stored-mock.ts';

/** A request of which more lines may come. */
interface Open {
  slot: Slot;
  scope: Scope;
  /** Kept until its answer has been told, since the journal may have no room for it. */
  raw: RawRequest | undefined;
}

/** A mock that has been replaced since gets the lowest serial, like any earlier one of its id. */
function matchOf(scope: Scope, { mock: id, stamp = '', params, answeredBy }: StoredOutcome): Match {
  const mock = id === undefined ? undefined : findStamped(scope, id, stamp);
  const captures = params && Object.assign(emptyRecord(), params);
  const isInherited = mock !== undefined && mock.scope !== scope.name;
  return {
    mock: id ?? null,
    serial: mock?.serial ?? 0,
    isInherited,
    capture: captures && (() => captures),
    answeredBy,
  };
}

const isAnswered = ({ state = 'pending', answer, fault, outcomes }: StoredOutcome): boolean =>
  state !== 'pending' || (answer ?? fault ?? outcomes?.forwarded) !== undefined;

/** Fills a channel's journals from the pages in Redis, and tells the listeners. */
export class JournalCopy {
  /** The last page that it has. */
  page = 0;
  readonly #channel: Channel;
  readonly #open = new Map<number, Open>();
  /** Requests for a mock that this replica lacks. It may be one from a file that is about to be read again. */
  readonly #strangers = new Map<number, { slot: Slot; scope: Scope; fate: StoredOutcome }>();

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  take(scope: Scope, reading: Reading): void {
    const { id, time, raw, fate, kept } = reading;
    const open = raw ? this.#arrive(scope, raw, reading) : (this.#open.get(id) ?? this.#reopen(scope, reading));
    // Its slot may be another request's by now.
    if (open?.slot.id !== id || open.slot.time !== time || fate.isHeld) return;
    const { slot } = open;
    const isNew = slot.isHeld;
    if (isNew) scope.journal.release(slot, matchOf(scope, fate));
    if (isNew && slot.mock !== null && slot.serial === 0) this.#strangers.set(id, { slot, scope, fate });
    slot.statusCode = fate.statusCode ?? 0;
    slot.fault = fate.fault;
    slot.state = fate.state ?? 'pending';
    slot.durationMs = fate.durationMs ?? 0;
    slot.outcomes = fate.outcomes;
    if (kept) {
      this.#channel.ring.keepAnswer(slot, kept.answer);
      slot.isAnswerCut = kept.isCut;
    }
    if (slot.state !== 'pending' && !slot.outcomes) this.#open.delete(id);
    else this.#open.set(id, open);
    if (!open.raw || !(isNew || isAnswered(fate))) return;
    const type = isNew ? (isAnswered(fate) ? 'request' : 'arrival') : 'answer';
    if (scope.events.isHeard(scope.name)) scope.events.emit(scope.name, { type, entry: slot.toEntry(open.raw) });
    if (isAnswered(fate)) open.raw = undefined;
  }

  /** An answer that was stored as sent is corrected if it could not be sent after all. */
  #reopen(scope: Scope, { id, fate }: Reading): Open | undefined {
    const slot = fate.state === 'aborted' ? scope.journal.find(id) : undefined;
    return slot && { slot, scope, raw: undefined };
  }

  /** Every request starts out as held, so that one path gives it its match. */
  #arrive(scope: Scope, raw: RawRequest, { id, time, fate }: Reading): Open {
    this.#channel.ring.lastId = id - 1;
    const open = { slot: scope.journal.hold(raw), scope, raw };
    open.slot.time = time;
    if (fate.isHeld) this.#open.set(id, open);
    return open;
  }

  /** Takes over a scope's exact counts. What they have beyond the journal was dropped unseen. */
  count({ journal, events, name }: Scope, total: number, unmatched: number): void {
    const missed = total - journal.total;
    journal.dropped += missed;
    journal.total = total;
    journal.unmatched = unmatched;
    if (missed > 0) events.emit(name, { type: 'dropped', count: missed });
  }

  findStrangers(): void {
    for (const [id, { slot, scope, fate }] of this.#strangers)
      if (slot.id === id) Object.assign(slot, matchOf(scope, fate));
  }

  /** For the requests that Redis no longer has. */
  closeUpTo(lastId: number): void {
    for (const id of this.#strangers.keys()) {
      if (id > lastId) break;
      this.#strangers.delete(id);
    }
    for (const [id, { slot, scope }] of this.#open) {
      if (id > lastId) break;
      this.#open.delete(id);
      if (slot.id === id && scope.journal.held.delete(slot))
        scope.events.emit(scope.name, { type: 'dropped', count: 1 });
    }
  }

  /** The next reading starts from the first page. */
  clear(): void {
    for (const { journal } of this.#channel.everyScope) journal.clear();
    this.#open.clear();
    this.#strangers.clear();
    this.page = 0;
  }
}
