// The entry point `mockport/vitest`. Every name here is kept in later versions.
import { randomUUID } from 'node:crypto';
import { test as base, type TestAPI } from 'vitest';
import { type ServerOptions, startServer } from '../../start-server.ts';
import type { MockportClient } from '../client.ts';
import { type ConnectOptions, connect } from '../connect.ts';
import { MockportError } from '../errors.ts';
import { watchScope } from './watch-scope.ts';

export interface TestOptions extends ConnectOptions {
  /** The URL of a running server. The default is MOCKPORT_URL; if that is unset too, each test file starts a server. */
  url?: string;
  /** The options for `startServer`. If they are given, MOCKPORT_URL is ignored. */
  server?: ServerOptions;
  /** Whether pending mocks and unmatched requests fail a test. The default is `true`. */
  autoVerify?: boolean;
}

export interface Fixtures {
  /** A client for this test's own scope. Set its `autoVerify` to `false` to skip the check at the end of the test. */
  mock: MockportClient & { autoVerify: boolean };
  /** A client for the channel itself, whose mocks every test's scope inherits. */
  mockport: MockportClient;
}

/** Returns a Vitest `test` function that has the fixtures `mock` and `mockport`. */
export function createTest({ url, server, autoVerify = true, ...options }: TestOptions = {}): TestAPI<Fixtures> {
  const { token, timeoutMs, readyMs, ...unknown } = options;
  const [unknownKey] = Object.keys(unknown);
  if (unknownKey !== undefined)
    throw new MockportError(
      `Unknown option "${unknownKey}". The options are url, server, autoVerify and those of connect().`,
    );
  const remoteUrl = (): string | undefined => url ?? (server ? undefined : process.env.MOCKPORT_URL || undefined);
  const open = (remote = remoteUrl()): Promise<MockportClient> =>
    remote === undefined
      ? startServer(server)
      : connect(remote, { ...options, token: token ?? (process.env.MOCKPORT_TOKEN || undefined) });
  /** Vitest sets the fixture up again for each `extend` of this test, and all of those must share one server. */
  let opened: Promise<MockportClient> | undefined;

  return base.extend<Fixtures>({
    mockport: [
      // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's dependencies from this pattern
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
      // On a server started here, a test's scope has the same name in every run, so that a seed repeats its values.
      const attempt =
        remoteUrl() === undefined ? `${task.result?.repeatCount ?? 0}.${task.result?.retryCount ?? 0}` : randomUUID();
      const mock = Object.assign(mockport.scope(`${task.id}-${attempt}`), { autoVerify });
      const check = await watchScope(mock);
      // This runs after the test's clean-up, whose requests count too. A throw in a fixture would skip other clean-up.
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
