import type { Logger } from 'pino';
import type { Match } from '../../journal/slot.ts';
import { clip } from '../../lib/text/quote.ts';
import { nameOf } from '../../mocks/label.ts';
import { NO_SELECTION, type Selection } from '../../mocks/match.ts';
import type { Forwarder } from '../../outbound/forward/forwarder.ts';
import type { Outbound, Upload } from '../../outbound/outbound.ts';
import type { WebhookCall } from '../../outbound/webhook-call.ts';
import { MockRequest, NO_BODY, NO_PARAMS, type Params } from '../../request/request.ts';
import { PendingResponse } from '../../responses/delivery/pending-response.ts';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Channel } from '../../state/channel.ts';
import type { RequestState } from '../../state/request-state.ts';
import type { Scope } from '../../state/scope.ts';
import type { IncomingRequest } from '../http/incoming.ts';
import type { Target } from '../http/target.ts';
import type { Warn } from '../log.ts';
import type { Hooks } from '../plugins/hooks.ts';

/** What all requests of one channel share. */
export interface PipelineContext {
  readonly channel: Channel;
  /** The plugins' hooks, unless this channel has none. */
  readonly hooks: Hooks | undefined;
  readonly outbound: Outbound;
  readonly forwarder: Forwarder;
  /** Whether a long body may be forwarded while it is still arriving. */
  readonly streamsUploads: boolean;
  readonly maxBody: number;
  readonly log: Logger;
  readonly logsMatches: boolean;
  readonly warn: Warn;
  /** During a graceful stop, each response ends its connection, so that clients move to other replicas. */
  isStopping: boolean;
}

/** What is known of a request before its body is read. */
export interface Arrival {
  readonly incoming: IncomingRequest;
  readonly writer: ResponseWriter;
  readonly target: Target;
  /** The time of arrival, by `performance.now`. */
  readonly start: number;
}

/** One request and its response. Each step of the pipeline reads this object and adds to it. */
export class Exchange implements Arrival {
  readonly context: PipelineContext;
  readonly incoming: IncomingRequest;
  readonly writer: ResponseWriter;
  readonly target: Target;
  readonly start: number;
  readonly state: RequestState;
  /** The request that rules and templates see. A plugin may replace it. */
  request: MockRequest;
  /** The body, while it is forwarded as it arrives. */
  upload: Upload | undefined;
  selection: Selection = NO_SELECTION;
  /** What the journal says took the request. `recordMatch` sets it. */
  match: Match | undefined;
  response: MockResponse | undefined;
  /** The webhooks to send when the response has ended. */
  webhookCalls: WebhookCall[] | undefined;
  #pending: PendingResponse | undefined;

  /** `body` is `undefined` if it is too large, or has not arrived yet. */
  constructor(context: PipelineContext, { incoming, writer, target, start }: Arrival, body: Buffer | undefined) {
    const { method, rawHeaders, socket } = incoming;
    const { url, address, scheme } = target;
    const raw = { method, url, rawHeaders, body: body ?? NO_BODY, bodyTruncated: !body, address, scheme, socket };
    this.context = context;
    this.incoming = incoming;
    this.writer = writer;
    this.target = target;
    this.start = start;
    this.request = new MockRequest(raw, context.maxBody);
    this.state = context.channel.state.beginRequest(raw, start, writer);
  }

  get channel(): Channel {
    return this.context.channel;
  }

  get scope(): Scope {
    return this.state.scope;
  }

  /** The id of the mock that took the request. */
  get mock(): string | null {
    return this.match?.mock ?? null;
  }

  /** How a message names that mock. */
  get mockName(): string {
    return this.selection.winner ? nameOf(this.selection.winner.mock) : '';
  }

  get params(): Params {
    return this.match?.capture?.(this.request) ?? NO_PARAMS;
  }

  /** Steps that take time wait through this. From its first use on, a reset of the scope aborts the exchange. */
  get pending(): PendingResponse {
    if (!this.#pending) {
      this.#pending = new PendingResponse(this.writer);
      this.scope.pendingTasks.add(this.#pending);
    }
    return this.#pending;
  }

  endPending(): void {
    if (!this.#pending) return;
    this.#pending.dispose();
    this.scope.pendingTasks.delete(this.#pending);
  }

  /** The query is left out of logs, since it often holds keys. */
  get logFields(): object {
    return { scope: this.scope.name ?? undefined, method: this.request.method, path: clip(this.request.path) };
  }

  info(message: string): void {
    this.context.log.info(this.logFields, message);
  }

  warn(message: string, fields?: object): void {
    this.context.warn(message, () => ({ ...this.logFields, ...fields }));
  }
}
