import type { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Json } from '../../lib/json/value.ts';
import { check } from '../../lib/schema/check.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import { CountVerifier } from './count.ts';
import { Verification } from './definition.ts';
import { DoneVerifier } from './done.ts';
import { OrderVerifier } from './order.ts';
import { Selector } from './selector.ts';
import type { Failure, VerifiedScope, Verifier } from './verifier.ts';

/** No journal holds more requests than this, so a long wait need not remember more ids. */
const MAX_LISTED = 1_000_000;

export type VerificationResult =
  { ok: true; count: number; requests: JournalEntry[] } | ({ ok: false; count: number } & Failure);

const DATA_LOST =
  'Redis has lost its data since the last reset, and an empty journal proves nothing. POST /api/reset, and run the test again.\n';

/** The parts of the server's state, in memory or in Redis, that a verification needs. */
interface JournalSource {
  refresh(scope: string | null, need: 'usage'): Promise<void>;
  hasLost(scope: string | null): boolean;
}

/** A client that has just given up on a deferred request is only noticed a moment later, so `done` waits that long. */
const DEFERRED_GRACE_MS = 250;

interface CompiledVerification {
  newVerifier(): Verifier;
  waitMs: number;
  graceMs?: number;
}

function compileVerification(input: Json, scope: VerifiedScope): CompiledVerification {
  const { waitMs = 0, ...definition } = check(Verification, input, '', []);
  const { inOrder, done } = definition;
  const form = done ? 'done' : inOrder && 'inOrder';
  const extra = form && Object.keys(definition).find((key) => key !== form);
  if (extra)
    throw ValidationError.at(`/${extra}`, `it cannot be combined with "${form}"; verify the two one after the other`);
  if (done)
    return {
      newVerifier: () => new DoneVerifier(scope),
      waitMs,
      graceMs: scope.journal.waiting.size > 0 ? DEFERRED_GRACE_MS : 0,
    };
  const budget = { spentMs: 0 };
  const steps = inOrder?.map((step, index) => new Selector(step, `/inOrder/${index}`, scope, budget));
  if (steps) return { newVerifier: () => new OrderVerifier(steps, scope), waitMs };
  const selector = new Selector(definition, '', scope, budget);
  return { newVerifier: () => new CountVerifier(definition, selector, scope), waitMs };
}

/**
 * Checks the journal and then each new request, until the result is settled, `waitMs` is over or `caller` disconnects.
 * For invalid input it throws `ValidationError` synchronously, rather than rejecting.
 */
export function verify(
  input: Json,
  scope: VerifiedScope,
  state: JournalSource,
  caller: Duplex,
): Promise<VerificationResult> {
  const { newVerifier, waitMs, graceMs = 0 } = compileVerification(input, scope);
  const limitMs = Math.max(waitMs, graceMs);
  const { journal } = scope;
  const counted = new Set<number>();
  let verifier: Verifier;
  let lastSeen = 0;
  const observe = (entry: JournalEntry): void => {
    if (verifier.observe(entry) && counted.size < MAX_LISTED) counted.add(entry.id);
  };
  const startOver = (): void => {
    verifier = newVerifier();
    counted.clear();
    for (const entry of journal.entries()) observe(entry);
    lastSeen = journal.last?.id ?? 0;
  };
  /** Request hooks can make events arrive out of order. The journal, which is in order, is then read again. */
  const catchUp = (entry: JournalEntry): void => {
    if (journal.held.size > 0 || entry.id <= lastSeen) startOver();
    else observe(entry);
  };
  const isSettled = (): boolean => verifier.isSettled() && (journal.held.size === 0 || verifier.holds());
  const conclude = (): VerificationResult => {
    const { count } = verifier;
    if (!verifier.holds())
      return { ok: false, count, ...verifier.explain(waitMs > 0 ? ` within ${waitMs} ms` : '', counted) };
    if (count === 0 && state.hasLost(scope.name)) return { ok: false, count, message: DATA_LOST, closest: [] };
    return { ok: true, count, requests: [...journal.entries((slot) => counted.has(slot.id))].map(detachedCopy) };
  };
  const interrupted = (cause: string): VerificationResult => {
    const message = `The verification was still waiting when ${cause}, so it has no verdict.\n`;
    return { ok: false, count: verifier.count, message, closest: [] };
  };

  startOver();
  if (limitMs === 0 || isSettled() || caller.destroyed) return Promise.resolve(conclude());

  return new Promise((resolve, reject) => {
    /** Ends the wait if `step` returns a result or throws. An error must not reach the request behind the event. */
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
    const onTimeout = (): void =>
      attempt(() => {
        if (journal.held.size > 0) startOver();
        return conclude();
      });
    // A timer may fire a millisecond early.
    const timer = setTimeout(() => state.refresh(scope.name, 'usage').then(onTimeout, fail), limitMs + 1);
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
