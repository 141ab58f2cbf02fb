// The steps of the pipeline that choose a mock, and make its response.

import { UNMATCHED } from '../../journal/slot.ts';
import type { Candidate, Mock } from '../../mocks/mock.ts';
import { isCorsPreflight } from '../../mocks/preflights.ts';
import { WebhookCall, type WebhookContext } from '../../outbound/webhook-call.ts';
import { NO_PARAMS } from '../../request/request.ts';
import type { ResponderResult } from '../../responses/compile.ts';
import { evaluate, isStatic, type RenderContext } from '../../responses/context.ts';
import { PREFLIGHT_RESPONSE } from '../../responses/cors.ts';
import { Deferred } from '../../responses/deferred.ts';
import { delayedFromNow } from '../../responses/delivery/send.ts';
import type { Forward } from '../../responses/forward.ts';
import { MockResponse } from '../../responses/mock-response.ts';
import { awaitAnswer } from './defer.ts';
import type { Exchange } from './exchange.ts';
import { explainMiss, invalidRequest } from './miss.ts';
import { recordMatch } from './record.ts';

/** Claims the best mock, by way of `mocks/match.ts`. A request that a plugin has answered is not matched. */
export function matchRequest(exchange: Exchange): Promise<void> | undefined {
  if (exchange.response) return undefined;
  const claimed = exchange.state.claim(exchange.request);
  if (claimed instanceof Promise) {
    return claimed.then((selection) => {
      exchange.selection = selection;
    });
  }
  exchange.selection = claimed;
  return undefined;
}

/** Records the match, and then renders the response or gets it from an upstream or the test. */
export function makeResponse(exchange: Exchange): Promise<void> | undefined {
  if (exchange.response) return undefined;
  const { winner, undecided, invalid } = exchange.selection;
  if (invalid) throw invalidRequest(invalid.mock, invalid.mismatches);
  return settle(exchange, winner ? responseOfMock(exchange, winner) : responseWithoutMock(exchange, undecided));
}

/** Sets the exchange's response, after waiting for the upstream or the test if it comes from there. */
function settle(exchange: Exchange, result: ResponderResult): Promise<void> | undefined {
  if (result instanceof MockResponse) {
    exchange.response = result;
    return undefined;
  }
  if (result instanceof Deferred) {
    return awaitAnswer(exchange, result).then((responder) => {
      const answer = evaluate(responder, renderContextOf(exchange));
      if (!(answer instanceof MockResponse && answer.delivery)) return settle(exchange, answer);
      return settle(exchange, answer.with({ delivery: delayedFromNow(answer.delivery, exchange.start) }));
    });
  }
  return exchange.context.forwarder.forward(exchange, result).then((forwarded) => {
    exchange.response = forwarded;
  });
}

function responseOfMock(exchange: Exchange, winner: Candidate): ResponderResult {
  const { request, scope, state, context } = exchange;
  const { id: mock, serial, responder, webhooks } = winner.mock;
  // The journal finds captures again in the request as it was sent, which fails if a plugin has rewritten the path.
  const capture = request.raw === state.raw ? winner.capture : constant(winner.capture?.(request) ?? NO_PARAMS);
  recordMatch(exchange, {
    mock,
    serial,
    isInherited: winner.mock.scope !== scope.name,
    capture,
    answeredBy: undefined,
  });
  const response = isStatic(responder) && !webhooks ? responder : render(exchange, winner.mock);
  if (context.logsMatches) {
    const statusCode = response instanceof MockResponse ? response.statusCode : undefined;
    context.log.debug({ ...exchange.logFields, mock, statusCode }, 'mock matched');
  }
  return response;
}

function renderContextOf({ request, match, target: mount, selection, scope, state }: Exchange): RenderContext {
  const { calls } = selection;
  return { request, capture: match?.capture, mount, calls, random: state.random, settings: scope.settings };
}

/** Renders a mock's response and its webhooks for one request. */
function render(exchange: Exchange, { id, responder, webhooks }: Mock): ResponderResult {
  const { scope, state } = exchange;
  const renderContext = renderContextOf(exchange);
  const response = evaluate(responder, renderContext);
  if (!webhooks) return response;
  const context: WebhookContext = {
    outbound: exchange.context.outbound,
    pendingTasks: scope.pendingTasks,
    onFailure: ({ error }) => exchange.warn(`a webhook failed: ${error}`, { mock: id }),
    onEnd: () => state.outboundCallsChanged(),
  };
  exchange.webhookCalls = webhooks.map((webhook) => new WebhookCall(webhook, renderContext, context));
  state.outboundCalls.webhooks = exchange.webhookCalls.map(({ outcome }) => outcome);
  return response;
}

/** An undecided mock may be the right one, so its request is never sent to the real host. */
function responseWithoutMock(exchange: Exchange, undecided: Candidate | undefined): MockResponse | Forward {
  const { request, scope } = exchange;
  const { forwarder } = exchange.context;
  if (!undecided && isCorsPreflight(request, scope.settings)) {
    recordMatch(exchange, { ...UNMATCHED, answeredBy: 'cors' });
    return PREFLIGHT_RESPONSE;
  }
  const forward = undecided ? undefined : forwarder.forwardByMode(scope, request);
  if (forward) {
    // This throws if the upstream may not be called, so that the request counts as unmatched.
    forwarder.baseOf(exchange, forward);
    recordMatch(exchange, { ...UNMATCHED, answeredBy: 'forward' });
    return forward;
  }
  recordMatch(exchange, UNMATCHED);
  return explainMiss(exchange, undecided);
}

function constant<T>(value: T): () => T {
  return () => value;
}
