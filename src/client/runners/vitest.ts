// The entry point `mockport/vitest`. Every name here is kept in later versions.
import { test as base, type TestAPI } from 'vitest';
import { Fixture, MockportError } from '../../core.ts';
import type { Fixtures, TestOptions } from './types.ts';

export type { Fixtures, TestOptions };

/** Returns a Vitest `test` function that has the fixtures `mock` and `mockport`. */
export function createTest(options: TestOptions = {}): TestAPI<Fixtures> {
  // Vitest sets `mockport` up again for each `extend` of this test, and all of those share this one server.
  const fixture = new Fixture(options);

  return base.extend<Fixtures>({
    mockport: [
      // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's dependencies from this pattern
      async ({}, use) => {
        await use(await fixture.open());
        await fixture.close();
      },
      { scope: 'file' },
    ],
    mock: async ({ mockport, task, onTestFinished }, use) => {
      if (!(await fixture.owns(mockport)))
        throw new MockportError('Two tests from createTest() in one file need Vitest 4.');
      const run = await fixture.startRun(task.id, `${task.result?.repeatCount ?? 0}.${task.result?.retryCount ?? 0}`);
      // This runs after the test's clean-up, whose requests count too. A throw in a fixture would skip other clean-up.
      onTestFinished(() => run.finish({ isSkipped: task.result?.state === 'skip' }));
      await use(run.fixtures.mock);
    },
  }) as TestAPI<Fixtures>;
}

export const test: TestAPI<Fixtures> = createTest();
