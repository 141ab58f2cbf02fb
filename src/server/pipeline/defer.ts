import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Match } from '../../journal/slot.ts';
import { viewOf } from '../../journal/view.ts';
import type { Json } from '../../lib/json/value.ts';
import { quote } from '../../lib/text/quote.ts';
import { compileDeferredAnswer } from '../../mocks/deferred-answer.ts';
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
  const { state, scope, channel, pending } = exchange;
  const match = exchange.match as Match;
  const { id, time } = state.recordDeferral();
  const durationMs = performance.now() - exchange.start;
  const view = viewOf({ ...state.raw, ...match, ...UNANSWERED, id, time, durationMs }, scope.name);
  const { answer, cancel } = channel.state.deferred.add(scope, { view, isInherited: match.isInherited }, timeoutMs);
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<Json>((_, reject) => {
    // A timer may fire a millisecond early.
    timer = setTimeout(async () => (await cancel()) && reject(noAnswer(view.mock as string, timeoutMs)), timeoutMs + 1);
  });
  try {
    const definition = await pending.await(Promise.race([answer, timeout]));
    return compileDeferredAnswer(definition, view.params, scope.compileOptions).responder;
  } catch (error) {
    if (error instanceof ConnectionClosedError) void cancel();
    else state.revokeMatch();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

function noAnswer(mock: string, timeoutMs: number): Problem {
  const cure = 'Answer it with POST /api/deferred/{id} or from a reply function, or raise "timeoutMs".';
  return new Problem(504, `The mock ${quote(mock)} is deferred, and got no answer within ${timeoutMs} ms. ${cure}`);
}
