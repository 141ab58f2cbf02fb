// The entry point `mockport/vitest`. Every name here is kept in later versions.
import { randomUUID } from 'node:crypto';
import { test as base, type TestAPI } from 'vitest';
import type { MockportClient } from './client/client.ts';
import { type ConnectOptions, connect } from './client/connect.ts';
import { type ServerOptions, startServer } from './start-server.ts';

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
  const remoteUrl = (): string | undefined => url ?? (server ? undefined : process.env.MOCKPORT_URL || undefined);
  return base.extend<Fixtures>({
    mockport: [
      // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
      async ({}, use) => {
        const remote = remoteUrl();
        const token = options.token ?? (process.env.MOCKPORT_TOKEN || undefined);
        const client = await (remote === undefined ? startServer(server) : connect(remote, { ...options, token }));
        await use(client);
        await client.close();
      },
      { scope: 'file' },
    ],
    mock: async ({ mockport, task, onTestFinished }, use) => {
      // On a server of its own, a test's scope has the same name each run, so that a seed repeats its random values.
      const turn =
        remoteUrl() === undefined ? `${task.result?.repeatCount ?? 0}.${task.result?.retryCount ?? 0}` : randomUUID();
      const mock = Object.assign(mockport.scope(`${task.id}-${turn}`), { autoVerify });
      // This runs after the test's own clean-up, whose requests count too. Unlike a fixture's, its error skips nothing.
      onTestFinished(async () => {
        try {
          if (mock.autoVerify && task.result?.state !== 'skip') await verifyDone(mock);
        } finally {
          await mock.close();
        }
      });
      await use(mock);
    },
  }) as TestAPI<Fixtures>;
}

async function verifyDone(scope: MockportClient): Promise<void> {
  const channels = scope.everyChannel();
  for (const channel of channels) {
    await channel.verify({ done: true }).catch((error: Error) => {
      if (channels.length > 1) error.message = `On the channel ${channel.channelName}: ${error.message}`;
      throw error;
    });
  }
}

export const test: TestAPI<Fixtures> = createTest();
