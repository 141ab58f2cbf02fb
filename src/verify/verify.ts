import type { Duplex } from 'node:stream';
import { type Entry, kept } from '../journal/slot.ts';
import type { Json } from '../json/value.ts';
import type { Scope } from '../mocks/scope.ts';
import { check } from '../schema/check.ts';
import { Invalid } from '../schema/invalid.ts';
import { CountJudge } from './count.ts';
import { Verification } from './definition.ts';
import { DoneJudge } from './done.ts';
import type { Failure, Judge } from './judge.ts';
import { OrderJudge } from './order.ts';
import { Selector } from './selector.ts';

/** No journal holds more, so a long wait need not remember more. */
const MAX_LISTED = 1_000_000;

export type Outcome = { ok: true; count: number; requests: Entry[] } | ({ ok: false; count: number } & Failure);

export interface Trial {
  judge: Judge;
  waitMs: number;
}

/** Throws `Invalid`. Pass the result to `verify` at once, before another request can come. */
export function compileVerification(input: Json, scope: Scope): Trial {
  const { waitMs = 0, ...definition } = check(Verification, input, '', []);
  const { inOrder, done } = definition;
  const form = done ? 'done' : inOrder && 'inOrder';
  const stray = form && Object.keys(definition).find((key) => key !== form);
  if (stray) throw Invalid.at(`/${stray}`, `it cannot be combined with "${form}"; verify the two one after the other`);
  if (done) return { judge: new DoneJudge(scope), waitMs };
  const budget = { spentMs: 0 };
  const steps = inOrder?.map((step, index) => new Selector(step, `/inOrder/${index}`, scope, budget));
  const judge = steps
    ? new OrderJudge(steps, scope)
    : new CountJudge(definition, new Selector(definition, '', scope, budget), scope);
  return { judge, waitMs };
}

/** Judges the journal, then each request as it comes, until that is settled, time is up, or the `caller` has gone. */
export function verify({ judge, waitMs }: Trial, scope: Scope, caller: Duplex): Promise<Outcome> {
  const counted = new Set<number>();
  let lastSeen = 0;
  const see = (entry: Entry): void => {
    // A request may be in the journal a moment before its event.
    if (entry.id <= lastSeen) return;
    if (judge.see(entry) && counted.size < MAX_LISTED) counted.add(entry.id);
  };
  const conclude = (): Outcome => {
    const { count } = judge;
    if (!judge.holds())
      return { ok: false, count, ...judge.explain(waitMs > 0 ? ` within ${waitMs} ms` : '', counted) };
    return { ok: true, count, requests: [...scope.journal.entries((slot) => counted.has(slot.id))].map(kept) };
  };
  const interrupted = (cause: string): Outcome => {
    const message = `The verification was still waiting when ${cause}, so it has no verdict.\n`;
    return { ok: false, count: judge.count, message, closest: [] };
  };

  for (const entry of scope.journal.entries()) see(entry);
  lastSeen = scope.journal.last?.id ?? 0;
  if (waitMs === 0 || judge.isSettled() || caller.destroyed) return Promise.resolve(conclude());

  return new Promise((resolve, reject) => {
    /** Ends the wait if the step gives an outcome. Its error must not reach the request that set it off. */
    const attempt = (step: () => Outcome | undefined): void => {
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
    // A timer may fire a millisecond early.
    const timer = setTimeout(attempt, waitMs + 1, conclude);
    caller.setMaxListeners(0).on('close', onClose);
    const stopListening = scope.events.listen(scope.name, (event) =>
      attempt(() => {
        if (event.type === 'reset')
          return interrupted(event.what === 'all' ? 'a reset came' : 'the journal was cleared');
        if (event.type === 'request') see(event.entry);
        return judge.isSettled() ? conclude() : undefined;
      }),
    );
  });
}
