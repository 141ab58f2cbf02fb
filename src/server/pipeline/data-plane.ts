import type { IncomingMessage, ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import type { Logger } from 'pino';
import { type Match, UNMATCHED } from '../../journal/slot.ts';
import { clip, quote } from '../../lib/text/quote.ts';
import type { Selection } from '../../mocks/match.ts';
import { MOCKS_SHOWN } from '../../mocks/miss-report.ts';
import type { Candidate, Mock } from '../../mocks/mock.ts';
import { nearMisses, undecidedMiss } from '../../mocks/near-misses.ts';
import { isBrowsersOwn } from '../../mocks/preflights.ts';
import { OutboundFailure } from '../../outbound/failure.ts';
import type { Outbound } from '../../outbound/outbound.ts';
import { WebhookCall, type WebhookContext } from '../../outbound/webhook-call.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import { MockRequest, NO_BODY, NO_PARAMS, type RawRequest } from '../../request/request.ts';
import { evaluate, isStatic, type RenderContext, ResponseFailure } from '../../responses/context.ts';
import { PREFLIGHT_ANSWER } from '../../responses/cors.ts';
import { ConnectionClosedError } from '../../responses/delivery/pending-response.ts';
import type { Forward } from '../../responses/forward.ts';
import { MockResponse } from '../../responses/mock-response.ts';
import type { Channel } from '../../state/channel.ts';
import { Problem } from '../http/problem.ts';
import { readBody } from '../http/read-body.ts';
import { scopeNameOf } from '../http/scope-name.ts';
import type { Target } from '../http/target.ts';
import { rateLimited, type Warn } from '../log.ts';
import type { Hooks } from '../plugins/hooks.ts';
import { problemOf } from '../problems.ts';
import { Exchange } from './exchange.ts';
import { Forwarder, type ForwarderOptions } from './forwarder.ts';
import { invalidRequest, missAnswer } from './miss.ts';
import { hasLongBody, needsNoBody, startUpload } from './upload.ts';

export interface DataPlaneOptions extends ForwarderOptions {
  /** Unset if no plugin has a hook on this channel. */
  hooks: Hooks | undefined;
  log: Logger;
  /** With Redis, it makes the exchanges. */
  openShared: ((...fields: ConstructorParameters<typeof Exchange>) => Exchange) | undefined;
}

const FORWARDED: Match = { ...UNMATCHED, answeredBy: 'forward' };

/** Serves one channel's mocks. A request without a body, for a static mock, is answered before `handle` returns. */
export class DataPlane {
  readonly #channel: Channel;
  readonly #hooks: Hooks | undefined;
  readonly #outbound: Outbound;
  readonly #forwarder: Forwarder;
  readonly #openShared: DataPlaneOptions['openShared'];
  readonly #passesBodiesOn: boolean;
  readonly #maxBody: number;
  readonly #log: Logger;
  readonly #warn: Warn;
  readonly #logsMatches: boolean;

  constructor(channel: Channel, options: DataPlaneOptions) {
    const { hooks, outbound, maxBody, log, openShared } = options;
    this.#channel = channel;
    this.#hooks = hooks;
    this.#outbound = outbound;
    this.#forwarder = new Forwarder(options, (exchange) => ({
      warn: (message) => this.#warn(message, () => about(exchange)),
      info: (message) => this.#log.info(about(exchange), message),
    }));
    this.#openShared = openShared;
    this.#passesBodiesOn = outbound.allowsAny && !hooks && !openShared;
    this.#maxBody = maxBody;
    this.#log = log.child({ channel: channel.name });
    this.#warn = rateLimited(this.#log);
    this.#logsMatches = log.isLevelEnabled('debug');
  }

  handle(incoming: IncomingMessage, response: ServerResponse, method: string, target: Target): void {
    const start = performance.now();
    if (this.#passesBodiesOn && hasLongBody(incoming, this.#maxBody)) {
      const early = this.#open(response, method, target, start, undefined);
      if (this.#isForwardedUnread(early)) {
        early.hold();
        early.upload = startUpload(incoming, response, this.#maxBody, (body) => early.endUpload(body));
        this.#serve(early);
        return;
      }
    }
    readBody(incoming, response, this.#maxBody, (body) =>
      this.#serve(this.#open(response, method, target, start, body)),
    );
  }

  #open(response: ServerResponse, method: string, target: Target, start: number, body: Buffer | undefined): Exchange {
    const { url, address, scheme } = target;
    const { rawHeaders, socket } = response.req;
    const raw: RawRequest = {
      method,
      url,
      rawHeaders,
      body: body ?? NO_BODY,
      bodyTruncated: !body,
      address,
      scheme,
      socket,
    };
    const request = new MockRequest(raw, this.#maxBody);
    if (this.#openShared) return this.#openShared(request, response, this.#channel, target, start);
    return new Exchange(request, response, this.#channel, target, start);
  }

  #enterScope(exchange: Exchange): void {
    const { scopePrefix, url, lacksPrefix } = exchange.target;
    exchange.enter(scopeNameOf(exchange.response.req, scopePrefix));
    if (lacksPrefix)
      throw new Problem(404, `Mocks are served under /mock: request ${clip(`${scopePrefix}/mock${url}`)}.`);
  }

  #isForwardedUnread(exchange: Exchange): boolean {
    try {
      this.#enterScope(exchange);
    } catch {
      // It is refused again once its body has been read.
      return false;
    }
    return needsNoBody(exchange, this.#forwarder);
  }

  #serve(exchange: Exchange): void {
    try {
      this.#enterScope(exchange);
      if (exchange.raw.bodyTruncated && !exchange.upload) throw new BodyTooLarge();
      const pendingTasks = this.#hooks ? this.#sendThrough(this.#hooks, exchange) : this.#send(exchange);
      pendingTasks?.catch((error) => this.#fail(exchange, error));
    } catch (error) {
      this.#fail(exchange, error);
    }
  }

  #send(exchange: Exchange): Promise<void> | undefined {
    const selection = exchange.claim();
    if (selection instanceof Promise) return selection.then((claimed) => this.#answer(exchange, claimed));
    return this.#answer(exchange, selection);
  }

  #answer(exchange: Exchange, selection: Selection): Promise<void> | undefined {
    const decided = this.#decide(exchange, selection);
    if (decided instanceof MockResponse) return exchange.send(decided);
    return this.#forwarder.answer(exchange, decided).then((answer) => exchange.send(answer));
  }

  async #sendThrough(hooks: Hooks, exchange: Exchange): Promise<void> {
    await exchange.hold();
    const { pending } = exchange;
    const { request, answer: own, plugin } = await pending.await(hooks.onRequest(exchange));
    exchange.request = request;
    if (own) exchange.record({ ...UNMATCHED, answeredBy: `plugin ${plugin}` });
    const decided = own ?? this.#decide(exchange, await exchange.claim());
    const made = decided instanceof MockResponse ? decided : await this.#forwarder.answer(exchange, decided);
    exchange.noteAnswer(made);
    const answer = await pending.await(hooks.onResponse(exchange, made));
    await exchange.send(answer);
  }

  /** Journals the request, and makes the answer or says where to get it. */
  #decide(exchange: Exchange, { winner, undecided, invalid, calls }: Selection): MockResponse | Forward {
    const { request, scope } = exchange;
    if (invalid) throw invalidRequest(invalid.mock, invalid.mismatches);
    if (!winner) return this.#withoutMock(exchange, undecided);
    const { id: mock, serial, responder, webhooks } = winner.mock;
    // The journal has the request as it was sent, in which a rewritten path's captures cannot be found again.
    const capture = request.raw === exchange.raw ? winner.capture : constant(winner.capture?.(request) ?? NO_PARAMS);
    exchange.record({ mock, serial, isInherited: winner.mock.scope !== scope.name, capture, answeredBy: undefined });
    const decided =
      isStatic(responder) && !webhooks
        ? responder
        : this.#perform(
            winner.mock,
            { request, capture, mount: exchange.target, calls, random: exchange.random, settings: scope.settings },
            exchange,
          );
    if (this.#logsMatches) {
      const statusCode = decided instanceof MockResponse ? decided.statusCode : undefined;
      this.#log.debug({ ...about(exchange), mock, statusCode }, 'mock matched');
    }
    return decided;
  }

  /** Makes a mock's response for one request, and readies its webhooks. */
  #perform({ responder, webhooks }: Mock, renderContext: RenderContext, exchange: Exchange): MockResponse | Forward {
    const decided = evaluate(responder, renderContext);
    if (!webhooks) return decided;
    const fields = { ...about(exchange), mock: exchange.mock };
    const context: WebhookContext = {
      outbound: this.#outbound,
      pendingTasks: exchange.scope.pendingTasks,
      onFailure: ({ error }) => this.#warn(`a webhook failed: ${error}`, () => fields),
      onEnd: () => exchange.noteOutcomes(),
    };
    exchange.webhookCalls = webhooks.map((webhook) => new WebhookCall(webhook, renderContext, context));
    exchange.outcomes.webhooks = exchange.webhookCalls.map(({ outcome }) => outcome);
    return decided;
  }

  /** A mock without a verdict may be the right one, so its request is never sent to the real host. */
  #withoutMock(exchange: Exchange, undecided: Candidate | undefined): MockResponse | Forward {
    const { request, scope } = exchange;
    if (!undecided && isBrowsersOwn(request, scope.settings)) {
      exchange.record({ ...UNMATCHED, answeredBy: 'cors' });
      return PREFLIGHT_ANSWER;
    }
    const forward = undecided ? undefined : this.#forwarder.forwardByMode(scope, request);
    if (forward) {
      // One that may not go anywhere fails here, and counts as unmatched.
      this.#forwarder.baseOf(exchange, forward);
      exchange.record(FORWARDED);
      return forward;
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
    if (error instanceof ConnectionClosedError) {
      // After a reset there is no journal that it belongs in.
      if (!exchange.pending.isAborted) exchange.record(UNMATCHED);
      exchange.finish('aborted');
      return;
    }
    exchange.record(UNMATCHED);
    const { forwarded } = exchange.outcomes;
    if (forwarded && error instanceof OutboundFailure) forwarded.error = error.message;
    for (const call of exchange.webhookCalls ?? []) call.abort('its mock could not answer');
    const problem =
      error instanceof ResponseFailure
        ? new Problem(500, `The mock ${quote(exchange.mock ?? '')} could not answer: ${error.message}`)
        : problemOf(error, this.#maxBody, this.#log);
    this.#warn(problem.message, () => about(exchange));
    this.#hooks?.onError(exchange, problem, error, (failure) => this.#warn(failure.message, () => about(exchange)));
    if (response.headersSent) {
      exchange.pending.abort();
      exchange.finish('aborted');
      return;
    }
    exchange.refuse(problem);
  }
}

function constant<T>(value: T): () => T {
  return () => value;
}

/** The query is left out of logs, since it often holds keys. */
function about({ request: { method, path }, scope }: Exchange): object {
  return { scope: scope.name ?? undefined, method, path: clip(path) };
}
