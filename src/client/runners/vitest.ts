// The entry point `mockport/vitest`. Every name here is kept in later versions.
import { randomUUID } from 'node:crypto';
import { test as base, type TestAPI } from 'vitest';
import { type ServerOptions, startServer } from '../../start-server.ts';
import type { MockportClient } from '../client.ts';
import { type ConnectOptions, connect } from '../connect.ts';
import { MockportError } from '../errors.ts';
import { watch } from './watch.ts';

export interface TestOptions extends ConnectOptions {
  /** A running server. The default is the variable MOCKPORT_URL; without that, each test file gets a server. */
  url?: string;
  /** For the server that is started. */
  server?: ServerOptions;
  /** `false`: pending mocks and unmatched requests do not fail a test. */
  autoVerify?: boolean;
}

export interface Fixtures {
  /** A fresh scope for this test. Set `autoVerify` to false to skip the check at its end. */
  mock: MockportClient & { autoVerify: boolean };
  /** The channel itself, whose mocks all tests inherit. */
  mockport: MockportClient;
}

/** Makes a `test` with the fixtures `mock` and `mockport`. */
export function createTest({ url, server, autoVerify = true, ...options }: TestOptions = {}): TestAPI<Fixtures> {
  const { token, timeoutMs, readyMs, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) {
    throw new MockportError(
      `Unknown option "${stray}". The options are url, server, autoVerify and those of connect().`,
    );
  }
  const remoteUrl = (): string | undefined => url ?? (server ? undefined : process.env.MOCKPORT_URL || undefined);
  const open = (remote = remoteUrl()): Promise<MockportClient> =>
    remote === undefined
      ? startServer(server)
      : connect(remote, { ...options, token: token ?? (process.env.MOCKPORT_TOKEN || undefined) });
  /** Vitest sets the fixture up again for each `extend` of this test, and they must share one server. */
  let opened: Promise<MockportClient> | undefined;

  return base.extend<Fixtures>({
    mockport: [
      // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
      async ({}, use) => {
        opened ??= open();
        const client = await opened;
        await use(client);
        opened = undefined;
        await client.close();
      },
      { scope: 'file' },
    ],
    mock: async ({ mockport, task, onTestFinished }, use) => {
      if (mockport !== (await opened))
        throw new MockportError('Two tests from createTest() in one file need Vitest 4.');
      // On a server of its own, a test's scope has the same name each run, so that a seed repeats its random values.
      const turn =
        remoteUrl() === undefined ? `${task.result?.repeatCount ?? 0}.${task.result?.retryCount ?? 0}` : randomUUID();
      const mock = Object.assign(mockport.scope(`${task.id}-${turn}`), { autoVerify });
      const check = await watch(mock);
      // This runs after the test's own clean-up, whose requests count too. Unlike a fixture's, its error skips nothing.
      onTestFinished(async () => {
        try {
          if (mock.autoVerify && task.result?.state !== 'skip') await check();
        } finally {
          await mock.close();
        }
      });
      await use(mock);
    },
  }) as TestAPI<Fixtures>;
}

export const test: TestAPI<Fixtures> = createTest();
