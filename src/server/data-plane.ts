import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from 'pino';
import { allowedMethods } from '../mocks/allowed-methods.ts';
import type { Channel } from '../mocks/channel.ts';
import { MOCKS_SHOWN, missReport } from '../mocks/miss-report.ts';
import type { Candidate } from '../mocks/mock.ts';
import { nearMisses, undecidedMiss } from '../mocks/near-misses.ts';
import { BodyTooLarge } from '../request/decompress.ts';
import { MockRequest, type Sent } from '../request/request.ts';
import { clip } from '../text/quote.ts';
import { Problem, sendProblem } from './http/problem.ts';
import { NO_BODY, readBody } from './http/read-body.ts';
import { rateLimited, type Warn } from './log.ts';

/** The path and query after `/mock`, if the URL is under it. */
export function mockUrlOf(url: string): string | undefined {
  if (!url.startsWith('/mock')) return undefined;
  const rest = url.slice('/mock'.length);
  if (rest.startsWith('/')) return rest;
  return rest === '' || rest.startsWith('?') ? `/${rest}` : undefined;
}

export function bodyTooLarge(maxBody: number): Problem {
  return new Problem(413, `The body is larger than ${maxBody} bytes, as sent or decompressed. Raise --max-body.`);
}

/** Serves one channel's mocks. A request without a body is answered before `handle` returns. */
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
      const sent: Sent = { method, url, rawHeaders: incoming.rawHeaders, body: body ?? NO_BODY };
      let entry: number;
      try {
        entry = body ? this.#answer(sent, response) : this.#refuse(sent, response, bodyTooLarge(this.#maxBody), true);
      } catch (error) {
        entry = this.#refuse(sent, response, this.#problemOf(error), false);
      }
      this.#channel.scope.journal.finish(entry, performance.now() - start);
    });
  }

  /** This and the two below return the id of the journal's entry. */
  #answer(sent: Sent, response: ServerResponse): number {
    const { scope } = this.#channel;
    const request = new MockRequest(sent, this.#maxBody);
    const { winner, undecided } = scope.claim(request);
    if (!winner) return this.#explainMiss(request, response, undecided);
    const { id: mock, response: answer } = winner.mock;
    const entry = scope.journal.record(sent, { mock, capture: winner.capture, statusCode: answer.statusCode });
    answer.send(response);
    if (this.#logsMatches) this.#log.debug({ ...about(request), mock, statusCode: answer.statusCode }, 'mock matched');
    return entry;
  }

  #explainMiss(request: MockRequest, response: ServerResponse, undecided: Candidate | undefined): number {
    const { scope, settings } = this.#channel;
    const misses = undecided ? [undecidedMiss(undecided, request)] : nearMisses(scope, request, MOCKS_SHOWN);
    const allowed = settings.unmatchedStatus === 404 ? allowedMethods(scope, request, misses) : [];
    const statusCode = allowed.length > 0 ? 405 : settings.unmatchedStatus;
    const report = missReport(request, misses);
    const entry = scope.journal.record(request.sent, { mock: null, capture: undefined, statusCode });
    response.writeHead(statusCode, {
      'Content-Type': 'text/plain; charset=utf-8',
      // The report repeats the request, which a browser must not take for a page.
      'X-Content-Type-Options': 'nosniff',
      'Content-Length': Buffer.byteLength(report),
      ...(allowed.length > 0 && { Allow: allowed.join(', ') }),
    });
    response.end(report);
    this.#warn('mock not matched', () => {
      const [closest] = misses;
      return { ...about(request), closest: closest?.candidate.mock.id, failed: closest?.mismatches[0]?.rule };
    });
    return entry;
  }

  /** A refused request counts as unmatched, so that it cannot pass unnoticed. */
  #refuse(sent: Sent, response: ServerResponse, problem: Problem, isPartial: boolean): number {
    sendProblem(response.req, response, problem);
    this.#warn(problem.message, () => about(new MockRequest(sent, 0)));
    return this.#channel.scope.journal.record(
      sent,
      { mock: null, capture: undefined, statusCode: problem.status },
      isPartial,
    );
  }

  #problemOf(error: unknown): Problem {
    if (error instanceof BodyTooLarge) return bodyTooLarge(this.#maxBody);
    this.#log.error({ err: error }, 'a request could not be answered');
    return new Problem(500, `Mockport itself failed: ${(error as Error).message}`);
  }
}

/** The query is left out of logs, since it often holds keys. */
function about({ method, path }: MockRequest): object {
  return { method, path: clip(path) };
}
