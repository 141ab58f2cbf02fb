import { clearTimeout, setTimeout } from 'node:timers';
import type { Dispatcher } from 'undici';
import type { HeaderLine } from '../request/header-lines.ts';
import { OutboundError, outboundErrorOf } from './outbound-error.ts';

type Controller = Dispatcher.DispatchController;

/** The upstream's socket is paused while more than this is waiting to be read. */
const MAX_QUEUED_BYTES = 128 * 1024;
const CANCELLED = new Error('nobody waits for this answer any more');

/** The last response's headers. Most recur, and sharing them spares the journal a copy for each request. */
const recentHeaders: HeaderLine[] = [];

function equalsText(bytes: Buffer, text: string): boolean {
  if (bytes.length !== text.length) return false;
  for (let index = 0; index < text.length; index++) if (bytes[index] !== text.charCodeAt(index)) return false;
  return true;
}

function headerAt(index: number, name: Buffer, value: Buffer): HeaderLine {
  const recent = recentHeaders[index];
  if (recent && equalsText(name, recent[0]) && equalsText(value, recent[1])) return recent;
  recentHeaders[index] = [name.toString('latin1'), value.toString('latin1')];
  return recentHeaders[index];
}

/** An upstream's response, as it arrives. Undici calls the `on…` methods. */
export class UpstreamResponse implements Dispatcher.DispatchHandler {
  /** The status code is 0 until the head has arrived. */
  statusCode = 0;
  statusMessage = '';
  headers: HeaderLine[] = [];
  isComplete = false;
  #failure: Error | undefined;
  readonly #origin: string;
  readonly #queue: Buffer[] = [];
  #queuedBytes = 0;
  #controller: Controller | undefined;
  #timer: NodeJS.Timeout | undefined;
  #wake: (() => void) | undefined;

  constructor(origin: string) {
    this.#origin = origin;
  }

  /** Fails the response unless its head arrives in time. Undici's own timers are only accurate to a second. */
  expectHeadWithin(ms: number): void {
    if (this.statusCode !== 0 || this.#failure) return;
    const giveUp = (): void => this.abort(new OutboundError(504, `${this.#origin} did not answer within ${ms} ms`));
    this.#timer = setTimeout(giveUp, ms);
  }

  /** Waits for the head. By then a small response is complete, since its one packet has been parsed to the end. */
  async waitForHead(): Promise<void> {
    while (this.statusCode === 0 && !this.#failure) await this.#nextEvent();
    if (this.#failure) throw this.#failure;
  }

  /** Removes and returns the part of the body that has arrived since the last call. */
  take(): Buffer {
    const queue = this.#queue.splice(0);
    const bytes = queue.length === 1 ? (queue[0] as Buffer) : Buffer.concat(queue);
    this.#queuedBytes = 0;
    this.#controller?.resume();
    return bytes;
  }

  /** Waits for more of the body, or for its end. Rejects if the body is cut short. */
  async waitForData(): Promise<void> {
    while (this.#queue.length === 0 && !this.isComplete) {
      if (this.#failure) throw this.#failure;
      await this.#nextEvent();
    }
  }

  get isFullyRead(): boolean {
    return this.isComplete && this.#queue.length === 0;
  }

  /** Cancels the request, unless the response is already complete. */
  abort(reason: Error = CANCELLED): void {
    if (this.isComplete || this.#failure) return;
    this.#fail(reason);
    this.#controller?.abort(reason);
  }

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    if (this.#failure) controller.abort(this.#failure);
  }

  onResponseStart(controller: Controller, statusCode: number, _headers: unknown, message = ''): void {
    if (statusCode < 200) return;
    clearTimeout(this.#timer);
    // The raw headers keep their letter case, their order and their bytes.
    const raw = controller.rawHeaders as Buffer[];
    for (let index = 0; index < raw.length; index += 2) {
      this.headers.push(headerAt(index / 2, raw[index] as Buffer, raw[index + 1] as Buffer));
    }
    this.statusCode = statusCode;
    this.statusMessage = message;
    this.#wake?.();
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.#queue.push(chunk);
    this.#queuedBytes += chunk.length;
    if (this.#queuedBytes > MAX_QUEUED_BYTES) controller.pause();
    this.#wake?.();
  }

  onResponseEnd(): void {
    this.isComplete = true;
    this.#wake?.();
  }

  onResponseError(_controller: unknown, error: Error): void {
    if (!this.#failure) this.#fail(outboundErrorOf(this.#origin, error));
  }

  #fail(failure: Error): void {
    this.#failure = failure;
    clearTimeout(this.#timer);
    this.#wake?.();
  }

  #nextEvent(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
