import { UNMATCHED } from '../../journal/slot.ts';
import { OutboundError } from '../../outbound/outbound-error.ts';
import { ResponseError } from '../../responses/context.ts';
import { withCors } from '../../responses/cors.ts';
import { ConnectionClosedError } from '../../responses/delivery/pending-response.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import { Problem, sendRefusal } from '../http/problem.ts';
import { problemOf } from '../problems.ts';
import type { Exchange } from './exchange.ts';
import { recordEnd, recordMatch } from './record.ts';

/** Ends a request after a step has thrown. One that has no mock yet counts as unmatched, so a test will notice it. */
export function fail(exchange: Exchange, error: unknown): void {
  const { state, context } = exchange;
  if (error instanceof ConnectionClosedError) {
    // A request that a reset aborted belongs in no journal.
    if (!exchange.pending.isAborted) recordMatch(exchange, UNMATCHED);
    recordEnd(exchange, 'aborted');
    return;
  }
  recordMatch(exchange, UNMATCHED);
  const { forwarded } = state.outboundCalls;
  if (forwarded && error instanceof OutboundError) forwarded.error = error.message;
  for (const call of exchange.webhookCalls ?? []) call.abort('its mock could not answer');
  const problem =
    error instanceof ResponseError
      ? new Problem(500, `The mock ${exchange.mockName} could not answer: ${error.message}`)
      : problemOf(error, context.maxBody, context.log);
  exchange.warn(problem.message);
  context.hooks?.onError(exchange, problem, error, ({ message }) => exchange.warn(message));
  if (exchange.writer.isHeadSent) {
    exchange.pending.abort();
    recordEnd(exchange, 'aborted');
  } else refuse(exchange, problem);
}

function refuse(exchange: Exchange, problem: Problem): void {
  const responseOf = (refusal: Problem): MockResponse =>
    exchange.scope.settings.cors ? withCors(refusal.toResponse(), exchange.request, []) : refusal.toResponse();
  const send = (response: MockResponse): void => {
    sendRefusal(exchange.incoming, exchange.writer, response);
    recordEnd(exchange);
  };
  const response = responseOf(problem);
  const committed = exchange.state.commit(response);
  if (!committed) send(response);
  else {
    committed.then(
      () => send(response),
      ({ message }: Error) => send(responseOf(new Problem(503, message))),
    );
  }
}
