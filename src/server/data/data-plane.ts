import type { IncomingMessage, ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import type { Logger } from 'pino';
import { UNMATCHED } from '../../journal/slot.ts';
import type { Channel } from '../../mocks/channel.ts';
import { MOCKS_SHOWN } from '../../mocks/miss-report.ts';
import { nearMisses, undecidedMiss } from '../../mocks/near-misses.ts';
import type { Hooks } from '../../plugins/hooks.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { MockRequest, NO_PARAMS, type Sent } from '../../request/request.ts';
import { Answer, bytesOf } from '../../responses/answer.ts';
import { isPreflight, PREFLIGHT_ANSWER } from '../../responses/cors.ts';
import { Gone } from '../../responses/flight.ts';
import { isFixed, ResponseFailure } from '../../responses/occasion.ts';
import { clip, quote } from '../../text/quote.ts';
import { PROBLEM_TYPE, Problem, sendProblem } from '../http/problem.ts';
import { NO_BODY, readBody } from '../http/read-body.ts';
import { rateLimited, type Warn } from '../log.ts';
import { problemOf } from '../problems.ts';
import { Exchange } from './exchange.ts';
import { missAnswer } from './miss.ts';
import { scopeNameOf, type Target } from './target.ts';

/** Serves one channel's mocks. A request without a body, for a static mock, is answered before `handle` returns. */
export class DataPlane {
  readonly #channel: Channel;
  /** Unset if no plugin has a hook on this channel. */
  readonly #hooks: Hooks | undefined;
  readonly #maxBody: number;
  readonly #log: Logger;
  readonly #warn: Warn;
  readonly #logsMatches: boolean;

  constructor(channel: Channel, hooks: Hooks | undefined, maxBody: number, log: Logger) {
    this.#channel = channel;
    this.#hooks = hooks;
    this.#maxBody = maxBody;
    this.#log = log.child({ channel: channel.name });
    this.#warn = rateLimited(this.#log);
    this.#logsMatches = log.isLevelEnabled('debug');
  }

  handle(incoming: IncomingMessage, response: ServerResponse, method: string, target: Target): void {
    const { scopePrefix, url, lacksPrefix } = target;
    const start = performance.now();
    readBody(incoming, response, this.#maxBody, (body) => {
      const sent: Sent = { method, url, rawHeaders: incoming.rawHeaders, body: body ?? NO_BODY, bodyTruncated: !body };
      const exchange = new Exchange(new MockRequest(sent, this.#maxBody), response, this.#channel, scopePrefix, start);
      try {
        exchange.scope = this.#channel.scope(scopeNameOf(incoming, scopePrefix));
        if (lacksPrefix)
          throw new Problem(404, `Mocks are served under /mock: request ${clip(`${scopePrefix}/mock${url}`)}.`);
        if (!body) throw new BodyTooLarge();
        const underWay = this.#hooks ? this.#sendThrough(this.#hooks, exchange) : exchange.send(this.#decide(exchange));
        underWay?.catch((error) => this.#fail(exchange, error));
      } catch (error) {
        this.#fail(exchange, error);
      }
    });
  }

  async #sendThrough(hooks: Hooks, exchange: Exchange): Promise<void> {
    const { flight } = exchange;
    exchange.hold();
    const { request, answer: own, plugin } = await flight.await(hooks.onRequest(exchange));
    exchange.request = request;
    if (own) exchange.record({ ...UNMATCHED, answeredBy: `plugin ${plugin}` });
    const made = own ?? this.#decide(exchange);
    exchange.noteAnswer(made);
    const answer = await flight.await(hooks.onResponse(exchange, made));
    await exchange.send(answer);
  }

  /** Chooses a mock, journals the request, and makes the answer. */
  #decide(exchange: Exchange): Answer {
    const { request, scope } = exchange;
    const { winner, undecided, calls } = scope.claim(request);
    if (winner) {
      const { id: mock, serial, responder } = winner.mock;
      // The journal has the request as it was sent, in which a rewritten path's captures cannot be found again.
      const capture =
        request.sent === exchange.sent ? winner.capture : constant(winner.capture?.(request) ?? NO_PARAMS);
      exchange.record({ mock, serial, isInherited: winner.mock.scope !== scope.name, capture, answeredBy: undefined });
      const answer = isFixed(responder)
        ? responder
        : responder({ request, capture, prefix: `${exchange.scopePrefix}/mock`, calls, random: scope.random });
      if (this.#logsMatches)
        this.#log.debug({ ...about(exchange), mock, statusCode: answer.statusCode }, 'mock matched');
      return answer;
    }
    if (scope.settings.cors && !undecided && isPreflight(request)) {
      exchange.record({ ...UNMATCHED, answeredBy: 'cors' });
      return PREFLIGHT_ANSWER;
    }
    exchange.record(UNMATCHED);
    const misses = undecided ? [undecidedMiss(undecided, request)] : nearMisses(scope, request, MOCKS_SHOWN);
    this.#warn('mock not matched', () => {
      const [closest] = misses;
      return { ...about(exchange), closest: closest?.candidate.mock.id, failed: closest?.mismatches[0]?.rule };
    });
    return missAnswer(this.#channel, scope, request, misses);
  }

  /** A request that fails before it has a mock counts as unmatched, so that it cannot pass unnoticed. */
  #fail(exchange: Exchange, error: unknown): void {
    const { response } = exchange;
    if (error instanceof Gone) {
      // After a reset there is no journal that it belongs in.
      if (!exchange.flight.isAborted) exchange.record(UNMATCHED);
      exchange.finish('aborted');
      return;
    }
    exchange.record(UNMATCHED);
    const problem =
      error instanceof ResponseFailure
        ? new Problem(500, `The mock ${quote(exchange.mock ?? '')} could not answer: ${error.message}`)
        : problemOf(error, this.#maxBody, this.#log);
    this.#warn(problem.message, () => about(exchange));
    this.#hooks?.onError(exchange, problem, error, (failure) => this.#warn(failure.message, () => about(exchange)));
    if (response.headersSent) {
      exchange.flight.abort();
      exchange.finish('aborted');
      return;
    }
    const headers = [['Content-Type', PROBLEM_TYPE] as const, ...exchange.corsLines([])];
    exchange.noteAnswer(new Answer({ statusCode: problem.status, headers, body: bytesOf(problem.document) }));
    for (const [name, value] of headers) response.setHeader(name, value);
    sendProblem(response.req, response, problem);
    exchange.finish('sent');
  }
}

function constant<T>(value: T): () => T {
  return () => value;
}

/** The query is left out of logs, since it often holds keys. */
function about({ request: { method, path }, scope }: Exchange): object {
  return { scope: scope.name ?? undefined, method, path: clip(path) };
}
