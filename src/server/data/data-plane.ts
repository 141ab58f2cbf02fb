import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { UNMATCHED } from '../../journal/slot.ts';
import type { Channel } from '../../mocks/channel.ts';
import { MOCKS_SHOWN } from '../../mocks/miss-report.ts';
import { nearMisses, undecidedMiss } from '../../mocks/near-misses.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { MockRequest, type Sent } from '../../request/request.ts';
import { Answer, bytesOf } from '../../responses/answer.ts';
import { isPreflight, PREFLIGHT_ANSWER } from '../../responses/cors.ts';
import { isFixed, ResponseFailure } from '../../responses/occasion.ts';
import { clip, quote } from '../../text/quote.ts';
import { bodyTooLarge, PROBLEM_TYPE, Problem, sendProblem } from '../http/problem.ts';
import { NO_BODY, readBody } from '../http/read-body.ts';
import { rateLimited, type Warn } from '../log.ts';
import { Exchange } from './exchange.ts';
import { missAnswer } from './miss.ts';

/** Serves one channel's mocks. A request without a body, for a static mock, is answered before `handle` returns. */
export class DataPlane {
  readonly #channel: Channel;
  readonly #maxBody: number;
  readonly #log: Logger;
  readonly #warn: Warn;
  readonly #logsMatches: boolean;

  constructor(channel: Channel, maxBody: number, log: Logger) {
    this.#channel = channel;
    this.#maxBody = maxBody;
    this.#log = log.child({ channel: channel.name });
    this.#warn = rateLimited(this.#log);
    this.#logsMatches = log.isLevelEnabled('debug');
  }

  handle(incoming: IncomingMessage, response: ServerResponse, method: string, url: string): void {
    const start = performance.now();
    readBody(incoming, response, this.#maxBody, (body) => {
      const sent: Sent = { method, url, rawHeaders: incoming.rawHeaders, body: body ?? NO_BODY, bodyTruncated: !body };
      const exchange = new Exchange(
        new MockRequest(sent, this.#maxBody),
        response,
        this.#channel.scope,
        '/mock',
        start,
      );
      try {
        if (!body) throw new BodyTooLarge();
        exchange.send(this.#decide(exchange, exchange.request))?.catch((error) => this.#fail(exchange, error));
      } catch (error) {
        this.#fail(exchange, error);
      }
    });
  }

  /** Chooses a mock, journals the request, and makes the answer. */
  #decide(exchange: Exchange, request: MockRequest): Answer {
    const { scope, prefix } = exchange;
    const { winner, undecided, calls } = scope.claim(request);
    if (winner) {
      const { capture } = winner;
      const { id: mock, serial, responder } = winner.mock;
      exchange.record({ mock, serial, capture, answeredBy: undefined });
      const answer = isFixed(responder)
        ? responder
        : responder({ request, capture, prefix, calls, random: scope.random });
      if (this.#logsMatches)
        this.#log.debug({ ...about(request), mock, statusCode: answer.statusCode }, 'mock matched');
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
      return { ...about(request), closest: closest?.candidate.mock.id, failed: closest?.mismatches[0]?.rule };
    });
    return missAnswer(scope, request, misses);
  }

  /** A request that is refused before it has a mock counts as unmatched, so that it cannot pass unnoticed. */
  #fail(exchange: Exchange, error: unknown): void {
    const { request, response } = exchange;
    exchange.record(UNMATCHED);
    const problem = this.#problemOf(error, exchange.mock);
    this.#warn(problem.message, () => about(request));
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

  #problemOf(error: unknown, mock: string | null): Problem {
    if (error instanceof BodyTooLarge) return bodyTooLarge(this.#maxBody);
    if (error instanceof ResponseFailure)
      return new Problem(500, `The mock ${quote(mock ?? '')} could not answer: ${error.message}`);
    this.#log.error({ err: error }, 'a request could not be answered');
    return new Problem(500, `Mockport itself failed: ${(error as Error).message}`);
  }
}

/** The query is left out of logs, since it often holds keys. */
function about({ method, path }: MockRequest): object {
  return { method, path: clip(path) };
}
