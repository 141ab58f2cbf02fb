import { clearTimeout, setTimeout } from 'node:timers';
import type { WebhookOutcome } from '../journal/outbound-calls.ts';
import type { PendingTasks, Task } from '../lib/pending-tasks.ts';
import { toWire } from '../lib/text/charset.ts';
import { parseHttpUrl } from '../request/address.ts';
import { type RenderContext, ResponseFailure } from '../responses/context.ts';
import type { RenderedWebhook, Webhook } from '../responses/webhook.ts';
import type { Outbound } from './outbound.ts';
import type { Reply } from './reply.ts';

/** With the responses that are under way in its scope. */
const MAX_WAITING = 20_000;

export interface WebhookContext {
  outbound: Outbound;
  /** What a reset of the scope aborts. */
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
  /** Unset once it has ended. */
  #webhook: RenderedWebhook | undefined;
  #timer: NodeJS.Timeout | undefined;
  #reply: Reply | undefined;

  /** It is rendered at once, so that seeded choices follow the order of requests. */
  constructor(webhook: Webhook, renderContext: RenderContext, context: WebhookContext) {
    this.outcome = { method: webhook.method, url: webhook.url, pending: true };
    this.#context = context;
    this.#via = renderContext.request.header('via').map(toWire);
    try {
      if (context.pendingTasks.size >= MAX_WAITING)
        throw new ResponseFailure(`${MAX_WAITING} others are waiting already`);
      this.#webhook = webhook.render(renderContext);
      this.outcome.method = this.#webhook.method;
      this.outcome.url = this.#webhook.url;
      context.pendingTasks.add(this);
    } catch (error) {
      if (!(error instanceof ResponseFailure)) throw error;
      this.#fail(error);
    }
  }

  /** To be called when the response has ended. */
  start(): void {
    const webhook = this.#webhook;
    if (!webhook) return;
    const send = (): Promise<void> => this.#send(webhook).catch((error) => this.#webhook && this.#fail(error));
    this.#timer = setTimeout(send, Math.ceil(webhook.delayMs));
  }

  abort(why = 'it was aborted by a reset'): void {
    if (this.#webhook) this.#end({ error: why });
  }

  async #send({ method, url, headers, body }: RenderedWebhook): Promise<void> {
    this.#reply = this.#context.outbound.send({ method, url: parseHttpUrl(url), headers, body, via: this.#via });
    await this.#reply.head();
    if (this.#webhook) this.#end({ statusCode: this.#reply.statusCode });
  }

  #fail({ message }: Error): void {
    this.#end({ error: message });
    this.#context.onFailure(this.outcome);
  }

  #end(result: Partial<WebhookOutcome>): void {
    Object.assign(this.outcome, result, { pending: undefined });
    this.#webhook = undefined;
    clearTimeout(this.#timer);
    this.#reply?.abort();
    this.#context.pendingTasks.delete(this);
    this.#context.onEnd();
  }
}
