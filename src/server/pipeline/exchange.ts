import type { ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import type { Journal } from '../../journal/journal.ts';
import type { OutboundCalls } from '../../journal/outbound-calls.ts';
import { isUnmatched, type Match, type Slot, UNMATCHED } from '../../journal/slot.ts';
import type { Selection } from '../../mocks/match.ts';
import type { Upload } from '../../outbound/outbound.ts';
import type { WebhookCall } from '../../outbound/webhook-call.ts';
import { type MockRequest, NO_PARAMS, type Params, type RawRequest } from '../../request/request.ts';
import { corsLines } from '../../responses/cors.ts';
import { PendingResponse } from '../../responses/delivery/pending-response.ts';
import { deliver } from '../../responses/delivery/send.ts';
import { bytesOf, MockResponse } from '../../responses/mock-response.ts';
import type { Random } from '../../responses/random.ts';
import type { Channel } from '../../state/channel.ts';
import type { Scope } from '../../state/scope.ts';
import { PROBLEM_TYPE, type Problem, sendProblem } from '../http/problem.ts';
import type { Target } from '../http/target.ts';

/** One request on its way to an answer. It keeps the journal, the listeners and the meter up to date. */
export class Exchange {
  /** As the client sent it, whatever plugins make of `request`. */
  raw: RawRequest;
  request: MockRequest;
  readonly response: ServerResponse;
  readonly channel: Channel;
  /** The channel's own, until the one that the request names is known to be usable. */
  scope: Scope;
  readonly target: Target;
  /** On the clock of `performance.now`. */
  readonly start: number;
  /** Set while its body is being passed on. */
  upload: Upload | undefined;
  /** To be sent when the response has ended. */
  webhookCalls: WebhookCall[] | undefined;
  protected slot: Slot | undefined;
  #matchAfterUpload: Match | undefined;
  #answer: MockResponse | undefined;
  #pending: PendingResponse | undefined;
  #isAnnounced = false;

  constructor(request: MockRequest, response: ServerResponse, channel: Channel, target: Target, start: number) {
    this.raw = request.raw;
    this.request = request;
    this.response = response;
    this.channel = channel;
    this.scope = channel.root;
    this.target = target;
    this.start = start;
  }

  protected get journal(): Journal {
    return this.scope.journal;
  }

  /** What its random choices come from. */
  get random(): Random {
    return this.scope.random;
  }

  /** The id of the mock that took it. */
  get mock(): string | null {
    return (this.#matchAfterUpload ?? this.slot)?.mock ?? null;
  }

  get params(): Params {
    return this.slot?.capture?.(this.request) ?? NO_PARAMS;
  }

  /** Its journal entry shows what is put here. */
  get outcomes(): OutboundCalls {
    const slot = this.slot as Slot;
    slot.outcomes ??= {};
    return slot.outcomes;
  }

  /** From the first use of this, a reset of the scope aborts the exchange. */
  get pending(): PendingResponse {
    if (!this.#pending) {
      this.#pending = new PendingResponse(this.response);
      this.scope.pendingTasks.add(this.#pending);
    }
    return this.#pending;
  }

  enter(scopeName: string | null): void {
    this.scope = this.channel.scope(scopeName);
  }

  /** Chooses a mock, and counts its use. */
  claim(): Selection | Promise<Selection> {
    return this.scope.claim(this.request);
  }

  /** Journals the request now, for when `record` has to wait. */
  hold(): Promise<void> | undefined {
    this.slot = this.journal.hold(this.raw);
    return undefined;
  }

  /** Only the first call counts. */
  record(match: Match): void {
    if (this.upload) {
      this.#matchAfterUpload ??= match;
      return;
    }
    if (!this.slot) this.slot = this.journal.record(this.raw, match);
    else if (this.slot.isHeld) this.journal.release(this.slot, match);
    else return;
    if (isUnmatched(match)) this.channel.metrics.unmatched++;
    else this.channel.metrics.matched++;
  }

  /** Without a body, the journal keeps the request as one that was cut short: unmatched, unless it was answered. */
  endUpload(body: Buffer | undefined, wasAnswered = false): void {
    if (!this.upload) return;
    this.upload = undefined;
    const { forwarded } = this.outcomes;
    if (forwarded && wasAnswered)
      forwarded.error ??= 'it answered before the body had all come, and did not get the rest';
    if (!body && !wasAnswered) this.#matchAfterUpload = UNMATCHED;
    if (body) {
      this.raw = { ...this.raw, body, bodyTruncated: false };
      this.journal.replaceRequest(this.slot as Slot, this.raw);
    }
    if (this.#matchAfterUpload) this.record(this.#matchAfterUpload);
    this.announce();
  }

  /** With the headers that the settings add. `exposed` are those that a page is told it may read. */
  protected completed(made: MockResponse, exposed = made.headers): MockResponse {
    if (!this.scope.settings.cors) return made;
    return made.with({ headers: [...made.headers, ...corsLines(this.request, exposed)] });
  }

  /** Gives a promise only for an answer that takes time. That rejects if it is not all sent. */
  send(made: MockResponse): Promise<void> | undefined {
    return this.transmit(this.completed(made));
  }

  protected transmit(answer: MockResponse): Promise<void> | undefined {
    if (!answer.isImmediate) {
      this.noteAnswer(answer);
      return deliver(answer, this.pending, this.start).then(() => this.finish('sent'));
    }
    answer.sendAtOnce(this.response);
    if (this.slot) this.journal.recordAnswer(this.slot, answer);
    this.finish('sent');
    return undefined;
  }

  refuse(problem: Problem): void {
    const { response } = this;
    for (const [name, value] of this.noteRefusal(problem).headers) response.setHeader(name, value);
    sendProblem(response.req, response, problem);
    this.finish('sent');
  }

  protected noteRefusal({ status: statusCode, document }: Problem): MockResponse {
    const answer = this.completed(
      new MockResponse({ statusCode, headers: [['Content-Type', PROBLEM_TYPE]], body: bytesOf(document) }),
      [],
    );
    this.noteAnswer(answer);
    return answer;
  }

  /** For a change to `outcomes`, which a journal in memory shows by itself. */
  noteOutcomes(): void {}

  /** For an answer that may take time, which a waiting verification must not wait for. */
  noteAnswer(answer: MockResponse): void {
    this.#answer = answer;
    if (this.slot) this.journal.recordAnswer(this.slot, answer);
    this.announce();
  }

  /** For an answer whose body was not known when it began. */
  noteBody(body: Buffer): void {
    // Once it has ended, its slot may be another request's.
    if (this.#answer && this.#pending?.place !== -1) this.noteAnswer(this.#answer.with({ body: bytesOf(body) }));
  }

  finish(state: 'sent' | 'aborted'): void {
    this.endUpload(undefined, state === 'sent');
    if (this.webhookCalls) for (const webhook of this.webhookCalls) webhook.start();
    if (this.#pending) {
      this.#pending.land();
      this.scope.pendingTasks.delete(this.#pending);
    }
    const slot = this.slot;
    if (!slot || slot.isHeld) return;
    slot.durationMs = performance.now() - this.start;
    slot.state = state;
    this.channel.metrics.observe(slot.durationMs);
    this.announce();
  }

  /** Tells the listeners of the request, once. */
  announce(): void {
    if (this.#isAnnounced || !this.slot || this.slot.isHeld) return;
    this.#isAnnounced = true;
    const { events } = this.channel;
    const { name } = this.scope;
    if (events.isHeard(name)) events.emit(name, { type: 'request', entry: this.slot.toEntry(this.raw) });
  }
}
