import { setImmediate } from 'node:timers';

/**
 * Runs a channel's dealings with Redis one at a time. Each begins in a later turn of the event loop, so whoever awaits
 * one finds the channel as that left it, and the requests that arrived together have all been read.
 */
export class SerialQueue {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(() => new Promise((resolve) => setImmediate(resolve))).then(work);
    this.#last = result.catch(() => {});
    return result;
  }
}
