import type { ServerResponse } from 'node:http';
import type { Match, Slot } from '../../journal/slot.ts';
import type { Scope } from '../../mocks/scope.ts';
import type { MockRequest } from '../../request/request.ts';
import type { Answer } from '../../responses/answer.ts';
import { corsLines } from '../../responses/cors.ts';
import { deliver } from '../../responses/deliver.ts';
import { Flight, Gone } from '../../responses/flight.ts';
import type { HeaderLine } from '../../responses/headers.ts';

/** One request on its way to an answer. It keeps the journal's entry true at each step. */
export class Exchange {
  readonly request: MockRequest;
  readonly response: ServerResponse;
  readonly scope: Scope;
  /** What came before the request's own path. */
  readonly prefix: string;
  readonly #start: number;
  #slot: Slot | undefined;
  #flight: Flight | undefined;

  constructor(request: MockRequest, response: ServerResponse, scope: Scope, prefix: string, start: number) {
    this.request = request;
    this.response = response;
    this.scope = scope;
    this.prefix = prefix;
    this.#start = start;
  }

  /** The id of the mock that took it. */
  get mock(): string | null {
    return this.#slot?.mock ?? null;
  }

  /** From the first use of this, a reset of the scope aborts the exchange. */
  get flight(): Flight {
    if (!this.#flight) {
      this.#flight = new Flight(this.response);
      this.scope.flights.add(this.#flight);
    }
    return this.#flight;
  }

  /** Only the first call counts. */
  record(match: Match): void {
    this.#slot ??= this.scope.journal.record(this.request.sent, match);
  }

  corsLines(own: readonly HeaderLine[]): HeaderLine[] {
    return this.scope.settings.cors ? corsLines(this.request, own) : [];
  }

  /** Gives a promise only for an answer that takes time. That rejects if its body fails on the way. */
  send(made: Answer): Promise<void> | undefined {
    const answer = this.scope.settings.cors
      ? made.with({ headers: [...made.headers, ...this.corsLines(made.headers)] })
      : made;
    this.noteAnswer(answer);
    if (!answer.isImmediate) return this.#deliver(answer);
    answer.sendAtOnce(this.response);
    this.finish('sent');
    return undefined;
  }

  noteAnswer(answer: Answer): void {
    if (this.#slot) this.scope.journal.recordAnswer(this.#slot, answer);
  }

  finish(state: 'sent' | 'aborted'): void {
    if (this.#flight) {
      this.#flight.land();
      this.scope.flights.delete(this.#flight);
    }
    const slot = this.#slot;
    if (!slot) return;
    slot.durationMs = performance.now() - this.#start;
    slot.state = state;
  }

  async #deliver(answer: Answer): Promise<void> {
    try {
      await deliver(answer, this.flight, this.#start);
    } catch (error) {
      if (error instanceof Gone) return this.finish('aborted');
      throw error;
    }
    this.finish('sent');
  }
}
