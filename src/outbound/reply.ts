import { clearTimeout, setTimeout } from 'node:timers';
import type { Dispatcher } from 'undici';
import type { HeaderLine } from '../request/header-lines.ts';
import { failureOf, OutboundFailure } from './failure.ts';

/** Past this much that nobody has read, the upstream is held back. */
const MAX_QUEUED_BYTES = 128 * 1024;
const UNWANTED = new Error('nobody waits for this answer any more');

/** The last answer's lines. Most come again, and sharing them keeps the journal from holding a copy for each request. */
const recentLines: HeaderLine[] = [];

function spells(bytes: Buffer, text: string): boolean {
  if (bytes.length !== text.length) return false;
  for (let index = 0; index < text.length; index++) if (bytes[index] !== text.charCodeAt(index)) return false;
  return true;
}

function lineAt(place: number, name: Buffer, value: Buffer): HeaderLine {
  const recent = recentLines[place];
  if (recent && spells(name, recent[0]) && spells(value, recent[1])) return recent;
  recentLines[place] = [name.toString('latin1'), value.toString('latin1')];
  return recentLines[place];
}

/** What a real host answers, as it arrives. The `on…` methods are for undici. */
export class Reply implements Dispatcher.DispatchHandler {
  /** Zero until the head has come. */
  statusCode = 0;
  statusMessage = '';
  headers: HeaderLine[] = [];
  isComplete = false;
  #failure: Error | undefined;
  readonly #origin: string;
  readonly #queue: Buffer[] = [];
  #queuedBytes = 0;
  #controller: Dispatcher.DispatchController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #wake: (() => void) | undefined;

  constructor(origin: string) {
    this.#origin = origin;
  }

  /** Undici's own timers are only good to a second. */
  expectHeadWithin(ms: number): void {
    if (this.statusCode !== 0 || this.#failure) return;
    const giveUp = (): void => this.abort(new OutboundFailure(504, `${this.#origin} did not answer within ${ms} ms`));
    this.#timer = setTimeout(giveUp, ms);
  }

  /** Waits for the head. By then a small answer is complete, since its one packet has been parsed to the end. */
  async head(): Promise<void> {
    while (this.statusCode === 0 && !this.#failure) await this.#change();
    if (this.#failure) throw this.#failure;
  }

  /** All that has arrived and has not been taken. */
  take(): Buffer {
    const queue = this.#queue.splice(0);
    const bytes = queue.length === 1 ? (queue[0] as Buffer) : Buffer.concat(queue);
    this.#queuedBytes = 0;
    this.#controller?.resume();
    return bytes;
  }

  /** Waits for more of the body, or for its end. Throws if it is cut short. */
  async more(): Promise<void> {
    while (this.#queue.length === 0 && !this.isComplete) {
      if (this.#failure) throw this.#failure;
      await this.#change();
    }
  }

  get isTaken(): boolean {
    return this.isComplete && this.#queue.length === 0;
  }

  /** Does nothing once it is complete. */
  abort(reason: Error = UNWANTED): void {
    if (this.isComplete || this.#failure) return;
    this.#fail(reason);
    this.#controller?.abort(reason);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#failure) controller.abort(this.#failure);
  }

  onResponseStart(
    controller: Dispatcher.DispatchController,
    statusCode: number,
    _headers: unknown,
    message = '',
  ): void {
    if (statusCode < 200) return;
    clearTimeout(this.#timer);
    // The raw lines keep their letter case, their order and their bytes.
    const raw = controller.rawHeaders as Buffer[];
    for (let index = 0; index < raw.length; index += 2) {
      this.headers.push(lineAt(index / 2, raw[index] as Buffer, raw[index + 1] as Buffer));
    }
    this.statusCode = statusCode;
    this.statusMessage = message;
    this.#wake?.();
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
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
    if (!this.#failure) this.#fail(failureOf(this.#origin, error));
  }

  #fail(failure: Error): void {
    this.#failure = failure;
    clearTimeout(this.#timer);
    this.#wake?.();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}
