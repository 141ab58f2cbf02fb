// The entry point `mockport/jest`. Every name here is kept in later versions.
import { inspect } from 'node:util';
import { afterAll, test as base, beforeAll, type Define, expect, type NativeTest } from '@jest/globals';
import { Fixture, MockportError } from '../../core.ts';
import type { TestRun } from './fixture.ts';
import type { Fixtures, TestOptions } from './types.ts';

export type { Fixtures, TestOptions };

type DefineTest<Row extends readonly unknown[]> = (
  name: string,
  body: (...args: [...Row, Fixtures]) => unknown,
  timeoutMs?: number,
) => void;

interface TestFunction extends DefineTest<[]> {
  /** Defines a test for each row. The fixtures follow the row's values. */
  each<Row extends readonly [unknown, ...unknown[]]>(table: readonly Row[]): DefineTest<Row>;
  each<Value>(table: readonly Value[]): DefineTest<[Value]>;
  each<Row = Record<string, unknown>>(table: TemplateStringsArray, ...values: unknown[]): DefineTest<[Row]>;
}

type WithFailing = TestFunction & { failing: TestFunction };
type WithModifiers = WithFailing & { only: WithFailing; skip: WithFailing };

/** Jest's `test`, except that a test's function receives the fixtures instead of `done`. */
export type Test = WithModifiers & {
  concurrent: WithModifiers;
  todo(name: string): void;
  /** Jest's `beforeAll`, for a hook that needs the channel. */
  beforeAll(hook: (fixtures: Pick<Fixtures, 'mockport'>) => unknown, timeoutMs?: number): void;
};

type Body = (...args: unknown[]) => unknown;

/** The client has time limits with better messages, so Jest's limit for our hooks must not come first. */
const HOOK_TIMEOUT_MS = 600_000;

/** Returns Jest's function and all of its modifiers, each changed by `adapt`. */
function adaptAll(native: NativeTest, adapt: (define: Define) => Define): NativeTest {
  const adapted: NativeTest = adapt(native);
  const { each } = native;
  if (each) adapted.each = (...table) => adapt(each(...table));
  for (const modifier of ['only', 'skip', 'concurrent', 'failing'] as const)
    if (native[modifier]) adapted[modifier] = adaptAll(native[modifier], adapt);
  return adapted;
}

/** A test can throw only once, so the fixture's failure goes into the stack of the test's own, which Jest prints. */
function withExplanation(thrown: unknown, failure: unknown): unknown {
  const explanation = `\n\n${failure}\n`;
  const { stack } = Object(thrown);
  const isAdded =
    typeof stack === 'string' &&
    Reflect.set(
      thrown as Error,
      'stack',
      stack.replace(/(?=\n\s+at )|$/, () => explanation),
    );
  return isAdded ? thrown : new Error(`The test threw ${inspect(thrown)}${explanation}`);
}

/** Returns a Jest `test` function whose tests receive `mock` and `mockport`. Call it at the top of the test file. */
export function createTest(options: TestOptions = {}): Test {
  const fixture = new Fixture(options);
  const unfinished = new Map<TestRun, string>();
  let isUsed = false;
  let isClosed = false;

  // Jest refuses hooks inside a test, where this module may be loaded again after `jest.resetModules()`.
  if (expect.getState().currentTestName === undefined) {
    // Starting here keeps the start-up out of the first test's time. If it fails, each test throws that error.
    beforeAll(async () => isUsed && fixture.open().catch(() => {}), HOOK_TIMEOUT_MS);
    afterAll(async () => {
      isClosed = true;
      // These tests have timed out, and so have already failed.
      for (const [run, name] of unfinished)
        await run.finish().catch((failure) => console.warn(`The test "${name}" did not finish. ${failure}`));
      await fixture.close();
    }, HOOK_TIMEOUT_MS);
  }

  function assertNotClosed(): void {
    if (isClosed)
      throw new MockportError('The server ended with its describe block. Set up mockport/jest at the top of the file.');
  }

  async function runTest(name: string, body: Body, row: unknown[]): Promise<void> {
    assertNotClosed();
    const run = await fixture.startRunByName(name);
    const finish = async () => unfinished.delete(run) && run.finish();
    unfinished.set(run, name);
    try {
      await body(...row, run.fixtures);
    } catch (thrown) {
      await finish().catch((failure) => Promise.reject(withExplanation(thrown, failure)));
      throw thrown;
    }
    await finish();
  }

  const test = adaptAll(base, (define) => (name, body, timeoutMs) => {
    isUsed = true;
    // Jest has its own error for a body that is no function.
    define(name, typeof body === 'function' ? (...row) => runTest(String(name), body, row) : body, timeoutMs);
  });
  const hooks: Pick<Test, 'beforeAll'> = {
    beforeAll(hook, timeoutMs) {
      isUsed = true;
      beforeAll(async () => {
        assertNotClosed();
        await hook({ mockport: await fixture.open() });
      }, timeoutMs);
    },
  };
  return Object.assign(test, hooks, { todo: base.todo }) as Test;
}

export const test: Test = createTest();
