import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import type { Task } from '../../lib/pending-tasks.ts';
import type { ResponseWriter } from './writer.ts';

/** Ends the work on a response whose client has left, or whose scope was reset. */
export class ConnectionClosedError extends Error {}

const CONNECTION_CLOSED = new ConnectionClosedError('the connection is closed');

type Resource = Pick<Task, 'abort'>;

/**
 * A response that takes time. All its waiting goes through this class, so that everything is released as soon as the
 * connection closes: each wait then rejects with a `ConnectionClosedError`.
 */
export class PendingResponse implements Task {
  taskIndex = -1;
  readonly writer: ResponseWriter;
  /** True if the server closed the connection, rather than the client. */
  isAborted = false;
  #isClosed: boolean;
  #interrupt: ((error: ConnectionClosedError) => void) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #resource: Resource | undefined;

  constructor(writer: ResponseWriter) {
    this.writer = writer;
    this.#isClosed = writer.isClosed;
    writer.onClose(this.#onClose);
  }

  readonly #onClose = (): void => {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#interrupt?.(CONNECTION_CLOSED);
  };

  /** Waits for `start` to call back. */
  wait<T = void>(start: (resolve: (value: T) => void, reject: (error: unknown) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      if (this.#isClosed) reject(CONNECTION_CLOSED);
      else start(resolve, reject);
    });
  }

  /** Waits for a promise. Closing the connection ends the wait, but not the work behind the promise. */
  await<T>(work: Promise<T>): Promise<T> {
    work.catch(() => {});
    return this.wait((resolve, reject) => work.then(resolve, reject));
  }

  /** Lets long work that does not wait through this class stop once the connection has closed. */
  assertOpen(): void {
    if (this.#isClosed) throw CONNECTION_CLOSED;
  }

  /** Takes a resource, which is aborted when the response ends or when another resource replaces it. */
  own(resource: Resource): void {
    this.#resource?.abort();
    this.#resource = resource;
  }

  /** Lets the resource outlive the response. */
  disown(): void {
    this.#resource = undefined;
  }

  /** Waits until `performance.now()` reaches `time`. It loops because a timer may fire early by that clock. */
  async pauseUntil(time: number): Promise<void> {
    for (let left = time - performance.now(); left > 0; left = time - performance.now()) {
      await this.wait((resolve) => {
        this.#timer = setTimeout(resolve, Math.ceil(left));
      });
    }
  }

  write(bytes: Buffer): Promise<void> {
    return this.wait((resolve, reject) =>
      this.writer.write(bytes, (error) => (error ? reject(CONNECTION_CLOSED) : resolve())),
    );
  }

  /** Resets the connection, since an orderly close could pass for the end of a body. */
  abort(): void {
    this.isAborted = true;
    this.#onClose();
    this.writer.break('reset');
  }

  /** Must be called once nothing more will be waited for. */
  dispose(): void {
    this.writer.offClose(this.#onClose);
    this.#resource?.abort();
  }
}
