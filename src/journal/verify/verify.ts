import type { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Json } from '../../lib/json/value.ts';
import { check } from '../../lib/schema/check.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import { CountJudge } from './count.ts';
import { Verification } from './definition.ts';
import { DoneJudge } from './done.ts';
import type { Failure, Judge, VerifiedScope } from './judge.ts';
import { OrderJudge } from './order.ts';
import { Selector } from './selector.ts';

/** No journal holds more, so a long wait need not remember more. */
const MAX_LISTED = 1_000_000;

export type VerificationResult =
  { ok: true; count: number; requests: JournalEntry[] } | ({ ok: false; count: number } & Failure);

const LOST =
  'Redis has lost its data since the last reset, and an empty journal proves nothing. POST /api/reset, and run the test again.\n';

/** What a verification asks of the state that keeps the journal. */
interface JournalSource {
  refresh(scope: string | null, need: 'use'): Promise<void>;
  hasLost(scope: string | null): boolean;
}

interface Trial {
  newJudge(): Judge;
  waitMs: number;
}

function compileVerification(input: Json, scope: VerifiedScope): Trial {
  const { waitMs = 0, ...definition } = check(Verification, input, '', []);
  const { inOrder, done } = definition;
  const form = done ? 'done' : inOrder && 'inOrder';
  const stray = form && Object.keys(definition).find((key) => key !== form);
  if (stray)
    throw ValidationError.at(`/${stray}`, `it cannot be combined with "${form}"; verify the two one after the other`);
  if (done) return { newJudge: () => new DoneJudge(scope), waitMs };
  const budget = { spentMs: 0 };
  const steps = inOrder?.map((step, index) => new Selector(step, `/inOrder/${index}`, scope, budget));
  if (steps) return { newJudge: () => new OrderJudge(steps, scope), waitMs };
  const selector = new Selector(definition, '', scope, budget);
  return { newJudge: () => new CountJudge(definition, selector, scope), waitMs };
}

/**
 * Judges the journal, then each request as it comes, until that is settled, time is up, or the `caller` has gone.
 * Throws `ValidationError` at once, rather than through its promise.
 */
export function verify(
  input: Json,
  scope: VerifiedScope,
  state: JournalSource,
  caller: Duplex,
): Promise<VerificationResult> {
  const { newJudge, waitMs } = compileVerification(input, scope);
  const { journal } = scope;
  const counted = new Set<number>();
  let judge: Judge;
  let lastSeen = 0;
  const see = (entry: JournalEntry): void => {
    if (judge.see(entry) && counted.size < MAX_LISTED) counted.add(entry.id);
  };
  const startOver = (): void => {
    judge = newJudge();
    counted.clear();
    for (const entry of journal.entries()) see(entry);
    lastSeen = journal.last?.id ?? 0;
  };
  /** Request hooks can make events come in another order than their requests did. Then the journal has the truth. */
  const catchUp = (entry: JournalEntry): void => {
    if (journal.held.size > 0 || entry.id <= lastSeen) startOver();
    else see(entry);
  };
  const isSettled = (): boolean => judge.isSettled() && (journal.held.size === 0 || judge.holds());
  const conclude = (): VerificationResult => {
    const { count } = judge;
    if (!judge.holds())
      return { ok: false, count, ...judge.explain(waitMs > 0 ? ` within ${waitMs} ms` : '', counted) };
    if (count === 0 && state.hasLost(scope.name)) return { ok: false, count, message: LOST, closest: [] };
    return { ok: true, count, requests: [...journal.entries((slot) => counted.has(slot.id))].map(detachedCopy) };
  };
  const interrupted = (cause: string): VerificationResult => {
    const message = `The verification was still waiting when ${cause}, so it has no verdict.\n`;
    return { ok: false, count: judge.count, message, closest: [] };
  };

  startOver();
  if (waitMs === 0 || isSettled() || caller.destroyed) return Promise.resolve(conclude());

  return new Promise((resolve, reject) => {
    /** Ends the wait if the step gives an outcome. Its error must not reach the request that set it off. */
    const attempt = (step: () => VerificationResult | undefined): void => {
      try {
        const outcome = step();
        if (!outcome) return;
        resolve(outcome);
      } catch (error) {
        reject(error);
      }
      stopListening();
      clearTimeout(timer);
      caller.off('close', onClose);
    };
    const onClose = (): void => attempt(() => interrupted('its caller left'));
    const fail = (error: unknown): void =>
      attempt(() => {
        throw error;
      });
    const atLast = (): void =>
      attempt(() => {
        if (journal.held.size > 0) startOver();
        return conclude();
      });
    // A timer may fire a millisecond early.
    const timer = setTimeout(() => state.refresh(scope.name, 'use').then(atLast, fail), waitMs + 1);
    caller.setMaxListeners(0).on('close', onClose);
    const stopListening = scope.events.listen(scope.name, (event) =>
      attempt(() => {
        if (event.type === 'reset')
          return interrupted(event.what === 'all' ? 'a reset came' : 'the journal was cleared');
        if (event.type === 'outage') throw event.error;
        if (event.type === 'dropped') startOver();
        if (event.type === 'request' || event.type === 'arrival') catchUp(event.entry);
        return isSettled() ? conclude() : undefined;
      }),
    );
  });
}
