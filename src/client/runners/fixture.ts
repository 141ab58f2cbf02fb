// The part of the fixtures that is the same in every test runner.

import { createHash, randomUUID } from 'node:crypto';
import { startAndConnect } from '../../start-server.ts';
import type { MockportClient } from '../client.ts';
import { connect } from '../connect.ts';
import { MockportError } from '../errors.ts';
import { StrayRequests } from './stray-requests.ts';
import type { Fixtures, TestOptions } from './types.ts';
import { watchScope } from './watch-scope.ts';

type Settings = { cors: boolean };

/** One run of one test. */
export interface TestRun {
  fixtures: Fixtures;
  /** Checks the scope unless the test was skipped, and closes it. Rejects if the test has to fail. */
  finish(options?: { isSkipped?: boolean; beforeClose?: () => Promise<void> }): Promise<void>;
}

/** Holds the server of one `createTest` call, and gives each run of a test a scope on it. */
export class Fixture {
  readonly #options: TestOptions;
  readonly #settings: Settings | undefined;
  readonly #runCounts = new Map<string, number>();
  #strayRequests = new StrayRequests();
  #opened: Promise<MockportClient> | undefined;

  /** The `settings` apply to every test's scope, and to a server that is started here. */
  constructor(options: TestOptions, settings?: Settings) {
    const { url, server, autoVerify, token, timeoutMs, readyMs, ...unknown } = options;
    const [unknownKey] = Object.keys(unknown);
    if (unknownKey !== undefined)
      throw new MockportError(
        `Unknown option "${unknownKey}". The options are url, server, autoVerify and those of connect().`,
      );
    if (url === undefined && token !== undefined && (server?.token ?? token) !== token)
      throw new MockportError('The options token and server.token differ. Give only one of them.');
    this.#options = options;
    this.#settings = settings;
  }

  get #remoteUrl(): string | undefined {
    const { url, server } = this.#options;
    return url ?? (server ? undefined : process.env.MOCKPORT_URL || undefined);
  }

  /** Starts the server or connects to it. Until `close`, every call returns the same client. */
  open(): Promise<MockportClient> {
    const { server, token, timeoutMs, readyMs } = this.#options;
    const url = this.#remoteUrl;
    this.#opened ??=
      url === undefined
        ? startAndConnect(
            { ...server, ...this.#settings, ...(token !== undefined && { token }) },
            { timeoutMs, readyMs },
          )
        : connect(url, { token: token ?? (process.env.MOCKPORT_TOKEN || undefined), timeoutMs, readyMs });
    return this.#opened;
  }

  /** Returns whether `open` gave this client. */
  async owns(client: MockportClient): Promise<boolean> {
    return client === (await this.#opened);
  }

  async close(): Promise<void> {
    const opened = this.#opened;
    this.#opened = undefined;
    this.#strayRequests = new StrayRequests();
    // A failure to open has already failed each test that needed the server.
    await (await opened?.catch(() => undefined))?.close();
  }

  /** Starts a run of the test that has this `id`. An `attempt` tells its retries and repeats apart. */
  async startRun(id: string, attempt: string): Promise<TestRun> {
    const mockport = await this.open();
    // On a server started here, a test's scope has the same name in every run, so that a seed repeats its values.
    const scope = mockport.scope(`${id}-${this.#remoteUrl === undefined ? attempt : randomUUID()}`);
    const mock = Object.assign(scope, { autoVerify: this.#options.autoVerify ?? true });
    const check = await watchScope(mock, this.#settings);
    // On a shared server, a request without a scope could come from any other process.
    const strayRequests = this.#remoteUrl === undefined ? this.#strayRequests : undefined;
    return {
      fixtures: { mock, mockport },
      async finish({ isSkipped = false, beforeClose } = {}) {
        const errors: unknown[] = [];
        const isChecked = mock.autoVerify && !isSkipped;
        const checkStrays = async (): Promise<void> => {
          // They are taken even without a check, so that the next test is not blamed for them.
          const error = await strayRequests?.take(mockport);
          if (error && isChecked) throw error;
        };
        for (const step of [isChecked ? check : undefined, checkStrays, beforeClose, () => mock.close()])
          await step?.().catch((error) => errors.push(error));
        if (errors.length > 1) throw new MockportError(errors.join('\n\n'), { cause: errors.at(-1) });
        if (errors.length > 0) throw errors[0];
      },
    };
  }

  /** Works like `startRun`, for a runner whose tests have only a name, which need not be unique. */
  startRunByName(name: string): Promise<TestRun> {
    const id = createHash('sha256').update(name).digest('hex').slice(0, 12);
    const count = this.#runCounts.get(id) ?? 0;
    this.#runCounts.set(id, count + 1);
    return this.startRun(id, `${count}`);
  }
}
