import { clearTimeout, setTimeout } from 'node:timers';
import type { WebhookOutcome } from '../journal/outbound-calls.ts';
import type { PendingTasks, Task } from '../lib/pending-tasks.ts';
import { toWire } from '../lib/text/charset.ts';
import { parseHttpUrl } from '../request/address.ts';
import { type RenderContext, ResponseError } from '../responses/context.ts';
import type { RenderedWebhook, Webhook } from '../responses/webhook.ts';
import type { Outbound } from './outbound.ts';
import type { UpstreamResponse } from './upstream-response.ts';

/** The limit on a scope's pending tasks, responses included, at which a new webhook fails. */
const MAX_WAITING = 20_000;

export interface WebhookContext {
  outbound: Outbound;
  /** The scope's pending tasks, which a reset aborts. */
  pendingTasks: PendingTasks;
  onFailure(outcome: WebhookOutcome): void;
  onEnd(): void;
}

/** One webhook of one request, from the moment that its mock is chosen. */
export class WebhookCall implements Task {
  taskIndex = -1;
  readonly outcome: WebhookOutcome;
  readonly #context: WebhookContext;
  readonly #via: readonly string[];
  /** The rendered webhook, or `undefined` once the call has ended. */
  #webhook: RenderedWebhook | undefined;
  #timer: NodeJS.Timeout | undefined;
  #response: UpstreamResponse | undefined;

  /** Renders the webhook at once, so that seeded random values follow the order of requests. */
  constructor(webhook: Webhook, renderContext: RenderContext, context: WebhookContext) {
    this.outcome = { method: webhook.method, url: webhook.url, pending: true };
    this.#context = context;
    this.#via = renderContext.request.header('via').map(toWire);
    try {
      if (context.pendingTasks.size >= MAX_WAITING)
        throw new ResponseError(`${MAX_WAITING} others are waiting already`);
      this.#webhook = webhook.render(renderContext);
      this.outcome.method = this.#webhook.method;
      this.outcome.url = this.#webhook.url;
      context.pendingTasks.add(this);
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      this.#fail(error);
    }
  }

  /** Starts the webhook's delay. Must be called when the response has ended. */
  start(): void {
    const webhook = this.#webhook;
    if (!webhook) return;
    const send = (): Promise<void> => this.#send(webhook).catch((error) => this.#webhook && this.#fail(error));
    this.#timer = setTimeout(send, Math.ceil(webhook.delayMs));
  }

  abort(reason = 'it was aborted by a reset'): void {
    if (this.#webhook) this.#end({ error: reason });
  }

  async #send({ method, url, headers, body }: RenderedWebhook): Promise<void> {
    this.#response = this.#context.outbound.send({ method, url: parseHttpUrl(url), headers, body, via: this.#via });
    await this.#response.waitForHead();
    if (this.#webhook) this.#end({ statusCode: this.#response.statusCode });
  }

  #fail({ message }: Error): void {
    this.#end({ error: message });
    this.#context.onFailure(this.outcome);
  }

  #end(result: Partial<WebhookOutcome>): void {
    Object.assign(this.outcome, result, { pending: undefined });
    this.#webhook = undefined;
    clearTimeout(this.#timer);
    this.#response?.abort();
    this.#context.pendingTasks.delete(this);
    this.#context.onEnd();
  }
}
