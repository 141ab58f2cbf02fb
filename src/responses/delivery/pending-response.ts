import type { ServerResponse } from 'node:http';
import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Task } from '../../lib/pending-tasks.ts';
import { breakLine, type Line, lineOf } from '../line.ts';

/** Ends the work on a response that nobody waits for any more. */
export class ConnectionClosedError extends Error {}

const CONNECTION_CLOSED = new ConnectionClosedError('the connection is closed');

type Resource = Pick<Task, 'abort'>;

/** A response that takes time. Whatever it waits for is released as soon as its connection closes. */
export class PendingResponse implements Task {
  place = -1;
  readonly response: ServerResponse;
  readonly line: Line;
  /** By the server, rather than by its client. */
  isAborted = false;
  #isClosed: boolean;
  #interrupt: ((error: ConnectionClosedError) => void) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #held: Resource | undefined;

  constructor(response: ServerResponse) {
    this.response = response;
    this.line = lineOf(response);
    this.#isClosed = this.line.destroyed;
    // A pipelined response that awaits its turn is never told of a close, so the socket is asked. Any number may wait.
    this.line.setMaxListeners(0).on('close', this.#onClose);
  }

  readonly #onClose = (): void => {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#interrupt?.(CONNECTION_CLOSED);
  };

  /** Waits for `start` to call back. This and the methods below reject with `ConnectionClosedError`. */
  wait<T = void>(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      if (this.#isClosed) reject(CONNECTION_CLOSED);
      else start(resolve, reject);
    });
  }

  /** Stops waiting for the work if the connection closes, though the work itself goes on. */
  await<T>(work: Promise<T>): Promise<T> {
    work.catch(() => {});
    return this.wait((resolve, reject) => work.then(resolve, reject));
  }

  /** Aborts this when the flight ends, or when it is given another to hold. */
  hold(resource: Resource): void {
    this.#held?.abort();
    this.#held = resource;
  }

  /** What it holds will outlive it. */
  letGo(): void {
    this.#held = undefined;
  }

  /** `time` is on the clock of `performance.now`, by which a timer may fire early. */
  async pauseUntil(time: number): Promise<void> {
    for (let left = time - performance.now(); left > 0; left = time - performance.now()) {
      await this.wait((resolve) => {
        this.#timer = setTimeout(resolve, Math.ceil(left));
      });
    }
  }

  /** Until the responses that were pipelined before this one are out. */
  turn(): Promise<void> {
    return this.wait((resolve) => (this.response.socket ? resolve() : this.response.once('socket', () => resolve())));
  }

  /** Until the kernel has taken the bytes, so that a slow client holds the sender back. */
  write(bytes: Buffer): Promise<void> {
    return this.wait((resolve, reject) =>
      this.response.write(bytes, (error) => (error ? reject(CONNECTION_CLOSED) : resolve())),
    );
  }

  /** With a TCP reset, since an orderly close could pass for the end of a body. */
  abort(): void {
    this.isAborted = true;
    this.#onClose();
    breakLine(this.line, 'reset');
  }

  /** To be called once nothing more will be waited for. */
  land(): void {
    this.line.off('close', this.#onClose);
    this.#held?.abort();
  }
}
