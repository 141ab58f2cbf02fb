// The entry point `mockport/node-test`. Every name here is kept in later versions.
import { AsyncResource } from 'node:async_hooks';
import {
  after,
  test as base,
  before,
  type HookOptions,
  type TestOptions as NodeTestOptions,
  type SuiteContext,
  type TestContext,
} from 'node:test';
import { compileFunction } from 'node:vm';
import { Fixture } from '../../core.ts';
import type { Fixtures, TestOptions } from './types.ts';

export type { Fixtures, TestOptions };

type Body = (t: TestContext, fixtures: Fixtures) => unknown;

interface TestFunction {
  (name: string, body?: Body): Promise<void>;
  (name: string, options: NodeTestOptions, body?: Body): Promise<void>;
}

/** Node's `test`, except that a test's function receives the fixtures instead of `done`. */
export interface Test extends TestFunction {
  only: TestFunction;
  skip: TestFunction;
  todo: TestFunction;
  /** Node's `before`, for a hook that needs the channel. */
  before(
    hook: (context: TestContext | SuiteContext, fixtures: Pick<Fixtures, 'mockport'>) => unknown,
    options?: HookOptions,
  ): void;
  /** Returns the fixtures of any running test: a subtest, one from `it`, or the one that `beforeEach` is given. */
  fixtures(t: TestContext): Promise<Fixtures>;
}

type Define = (...args: unknown[]) => Promise<void>;

/**
 * Node reports a test at the line that defined it, which would always be in this file. So `define` is called from a
 * function that claims to be where `wrapper` was called.
 */
function defineAtCallerOf(wrapper: Define, define: Define, args: unknown[]): Promise<void> {
  const trace = { stack: '' };
  Error.captureStackTrace(trace, wrapper);
  const [, filename, line, column] = /^\s+at (?:.*? \()?(.+):(\d+):(\d+)\)?$/m.exec(trace.stack) ?? [];
  if (filename === undefined) return define(...args);
  const place = { filename, lineOffset: Number(line) - 1, columnOffset: Number(column) - 1 - 'return '.length };
  return compileFunction('return define(...args)', ['define', 'args'], place)(define, args);
}

/** Starts a test's scope, and checks it when the test ends. */
async function startScope(fixture: Fixture, t: TestContext): Promise<Fixtures> {
  const run = await fixture.startRunByName(t.fullName);
  let isSkipped = false;
  const skip = t.skip.bind(t);
  t.skip = (message) => {
    isSkipped = true;
    skip(message);
  };
  let finished: Promise<void> | undefined;
  const check = async (): Promise<void> => {
    finished ??= run.finish({ isSkipped });
    await finished.catch((failure) => {
      // Node reports only a test's first error.
      if ((t as { error?: unknown }).error) t.diagnostic(String(failure));
      throw failure;
    });
  };
  // A hook that is added this late runs after the test's own clean-up, whose requests count too.
  t.after(() => t.after(check));
  // Node skips the remaining hooks once one has thrown. The test has then failed, but its scope must still go.
  t.signal.addEventListener('abort', () => {
    finished ??= run.finish();
    finished.catch(() => {});
  });
  return run.fixtures;
}

/** Returns a `test` function for `node:test` whose tests receive `mock` and `mockport` as their second argument. */
export function createTest(options: TestOptions = {}): Test {
  const fixture = new Fixture(options);
  const scopes = new WeakMap<TestContext, Promise<Fixtures>>();

  let willClose = false;
  // The binding gives the hook to the file or suite that called createTest, rather than to the test that is running.
  const closeAtEnd = AsyncResource.bind(() => {
    if (willClose) return;
    willClose = true;
    after(() => {
      willClose = false;
      return fixture.close();
    });
  });
  // The first hook cannot be skipped by another one that throws. Outside `node --test`, an import must not start a run.
  if (process.env.NODE_TEST_CONTEXT) closeAtEnd();

  function fixtures(t: TestContext): Promise<Fixtures> {
    closeAtEnd();
    const scope = scopes.get(t) ?? startScope(fixture, t);
    scopes.set(t, scope);
    return scope;
  }

  function adapt(define: Define): TestFunction {
    const withFixtures = (arg: unknown) =>
      typeof arg === 'function' ? async (t: TestContext) => arg(t, await fixtures(t)) : arg;
    const wrapper: Define = (...args) => defineAtCallerOf(wrapper, define, args.map(withFixtures));
    return wrapper;
  }

  const members: Omit<Test, never> = {
    only: adapt(base.only as Define),
    skip: adapt(base.skip as Define),
    todo: adapt(base.todo as Define),
    before(hook, hookOptions) {
      before(async (context) => {
        closeAtEnd();
        await hook(context, { mockport: await fixture.open() });
      }, hookOptions);
    },
    fixtures,
  };
  return Object.assign(adapt(base as Define), members);
}

export const test: Test = createTest();
