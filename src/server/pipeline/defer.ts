import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Match } from '../../journal/slot.ts';
import { type RequestView, viewOf } from '../../journal/view.ts';
import type { Json } from '../../lib/json/value.ts';
import { compileDeferredAnswer } from '../../mocks/deferred-answer.ts';
import type { Candidate } from '../../mocks/mock.ts';
import type { Responder } from '../../responses/compile.ts';
import type { Deferred } from '../../responses/deferred.ts';
import { ConnectionClosedError } from '../../responses/delivery/pending-response.ts';
import { Problem } from '../http/problem.ts';
import type { Exchange } from './exchange.ts';

const UNANSWERED = {
  isHeld: false,
  statusCode: 0,
  fault: undefined,
  response: undefined,
  isResponseTruncated: false,
  state: 'pending',
  outboundCalls: undefined,
} as const;

/** Waits for the test to answer the request. Without an answer, the request counts as unmatched. */
export async function awaitAnswer(exchange: Exchange, { timeoutMs }: Deferred): Promise<Responder> {
  const { state, scope, pending } = exchange;
  try {
    const { id, time } = await pending.await(state.beginWaiting());
    const durationMs = performance.now() - exchange.start;
    const view = viewOf(
      { ...state.raw, ...(exchange.match as Match), ...UNANSWERED, id, time, durationMs },
      scope.name,
    );
    const { responder } = compileDeferredAnswer(
      await answerTo(view, exchange, timeoutMs),
      view.params,
      scope.compileOptions,
    );
    state.endWaiting(false);
    return responder;
  } catch (error) {
    state.endWaiting(!(error instanceof ConnectionClosedError));
    throw error;
  }
}

async function answerTo(view: RequestView, exchange: Exchange, timeoutMs: number): Promise<Json> {
  const { scope, channel, pending, selection } = exchange;
  const { deferred } = channel.state;
  const { mock } = selection.winner as Candidate;
  const request = { view, isInherited: mock.scope !== scope.name, registration: deferred.registrationOf(mock) };
  const { answer, cancel } = deferred.add(scope, request, timeoutMs);
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<Json>((_, reject) => {
    // A timer may fire a millisecond early.
    timer = setTimeout(async () => (await cancel()) && reject(noAnswer(exchange, timeoutMs)), timeoutMs + 1);
  });
  try {
    return await pending.await(Promise.race([answer, timeout]));
  } catch (error) {
    if (error instanceof ConnectionClosedError) void cancel();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

function noAnswer({ mockName }: Exchange, timeoutMs: number): Problem {
  const cure = 'Answer it with POST /api/deferred/{id} or from a reply function, or raise "timeoutMs".';
  return new Problem(504, `The mock ${mockName} is deferred, and got no answer within ${timeoutMs} ms. ${cure}`);
}
