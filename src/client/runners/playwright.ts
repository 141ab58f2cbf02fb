// The entry point `mockport/playwright`. Every name here is kept in later versions.
import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test';
import { Fixture } from '../../core.ts';
import { scopeApiRequests, scopePageRequests, scopeTargetOf } from './playwright-scope.ts';
import type { Fixtures, TestOptions } from './types.ts';

export { expect } from '@playwright/test';
export type { Fixtures, TestOptions };

/** Playwright's `test`, with `mock` as a test fixture and `mockport` as a worker fixture. */
export type Test = TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & Pick<Fixtures, 'mock'>,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions & Pick<Fixtures, 'mockport'>
>;

/** Returns the journal of the scope on each channel, as JSON by the name that it has in a report. */
async function journalsOf(mock: Fixtures['mock']): Promise<[name: string, body: string][]> {
  const clients = mock.everyChannel();
  return Promise.all(
    clients.map(async (client) => [
      clients.length > 1 ? `mockport-journal-${client.channelName}` : 'mockport-journal',
      JSON.stringify(await client.requests(), null, 2),
    ]),
  );
}

/** Returns a Playwright `test` function that has the fixtures `mock` and `mockport`. */
export function createTest(options: TestOptions = {}): Test {
  // A page is never on Mockport's origin, so it can read a response only with CORS.
  const fixture = new Fixture(options, { cors: options.server?.cors ?? true });

  return base.extend<Pick<Fixtures, 'mock'>, Pick<Fixtures, 'mockport'>>({
    mockport: [
      // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's dependencies from this pattern
      async ({}, use) => {
        await use(await fixture.open());
        await fixture.close();
      },
      { scope: 'worker' },
    ],
    // Naming `mockport` makes Playwright set that fixture up, and so close the server at the end.
    mock: async ({ mockport: _ }, use, info) => {
      const run = await fixture.startRun(info.testId, `${info.repeatEachIndex}.${info.retry}`);
      await use(run.fixtures.mock);

      // Closing the scope erases its journal, and can itself fail the test. So the journal is always read first.
      let journals: [string, string][] = [];
      const beforeClose = async () => {
        journals = await journalsOf(run.fixtures.mock);
      };
      let hasFailed = true;
      try {
        await run.finish({ isSkipped: info.status === 'skipped', beforeClose });
        hasFailed = info.status !== 'passed' && info.status !== 'skipped';
      } finally {
        for (const [name, body] of hasFailed ? journals : [])
          await info.attach(name, { body, contentType: 'application/json' });
      }
    },
    context: async ({ mock, context, baseURL }, use) => {
      const target = await scopeTargetOf(mock);
      const restorePages = await scopePageRequests(context, target);
      const restoreApi = scopeApiRequests(context.request, target, baseURL);
      await use(context);
      restoreApi();
      await restorePages();
    },
    request: async ({ mock, request, baseURL }, use) => {
      scopeApiRequests(request, await scopeTargetOf(mock), baseURL);
      await use(request);
    },
  });
}

export const test: Test = createTest();
