import { setImmediate } from 'node:timers';

/**
 * Runs a channel's Redis operations one at a time. Each starts in a later turn of the event loop, so the caller of the
 * previous one sees the channel as that one left it, and requests that arrived together have all been read.
 */
export class SerialQueue {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(() => new Promise((resolve) => setImmediate(resolve))).then(work);
    this.#last = result.catch(() => {});
    return result;
  }
}
