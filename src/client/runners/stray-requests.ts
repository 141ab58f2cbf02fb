import type { MockportClient } from '../client.ts';
import { MockportError } from '../errors.ts';

const SHOWN = 5;

/**
 * Finds the requests that lacked `/mock` and named no scope. An SDK that keeps only the host and port of `mock.url`
 * sends those, and they are journalled on the channel, where no test's own check would see them.
 */
export class StrayRequests {
  /** For each channel, the id of the last request that has been looked at. */
  readonly #lastIds = new Map<string, number>();

  /** Returns an error about the stray requests since the last call, if there are any. */
  async take(mockport: MockportClient): Promise<MockportError | undefined> {
    const lines: string[] = [];
    for (const channel of mockport.everyChannel()) {
      const lastId = (): number => this.#lastIds.get(channel.channelName) ?? 0;
      const { requests } = await channel.requests({ matched: false, status: '404', after: lastId() });
      for (const { id, method, url, response } of requests) {
        // A test that ends at the same time may have taken this one already.
        if (id <= lastId()) continue;
        this.#lastIds.set(channel.channelName, id);
        if (`${response.headers?.['content-type']}`.startsWith('application/problem+json'))
          lines.push(`  ${method} ${url}`);
      }
    }
    if (lines.length === 0) return undefined;
    const cause = 'This test, or one that ran beside it, called Mockport without the path of mock.url:';
    const cure = 'Use all of mock.url. If an SDK takes only a host and a port, give it those of mock.openPort().';
    return new MockportError([cause, ...lines.slice(0, SHOWN), cure].join('\n'));
  }
}
