import { createContext, Script } from 'node:vm';
import { lazy } from '../lib/lazy.ts';
import { cpuMs } from '../lib/time/cpu.ts';
import type { MockRequest } from '../request/request.ts';
import { type Read, Unreadable } from '../request/unreadable.ts';

const BASE_LIMIT_MS = 200;
/** The limit grows with the input, since legitimate work on a large body takes longer. */
const CHARACTERS_PER_MS = 4000;
/** All tasks of one request together may take this many times the limit, however many mocks are tested. */
const LIMITS_PER_REQUEST = 2;
/** Shorter runs are not counted, so that a large number of mocks alone never uses up a request's time. */
const FREE_MS = 5;

const TIMED_OUT = new Unreadable('no verdict, since the rule ran out of time', true);
const OUT_OF_STACK = new Unreadable('no verdict, since the rule recursed too deeply', true);

// Only a script can be interrupted, so the task is called from one. This is a timer, not a sandbox.
const runner = lazy(() => ({ script: new Script('task()'), context: createContext({ task: undefined }) }));

interface Budget {
  spentMs: number;
  /** The owners of the tasks that were stopped, with the reason. Their tasks are not run again for this request. */
  cutOff: Map<object, Unreadable>;
}

const BUDGET = Symbol('time budget');

/** Runs a task that some rule and request could make endless, and returns `Unreadable` if it has to be stopped. */
export function withinTime<T>(request: MockRequest, owner: object, inputSize: number, task: () => T): Read<T> {
  const budget = request.whole.remember<Budget>(BUDGET, () => ({ spentMs: 0, cutOff: new Map() }));
  const earlier = budget.cutOff.get(owner);
  if (earlier) return earlier;
  const limit = BASE_LIMIT_MS + inputSize / CHARACTERS_PER_MS;
  const timeout = Math.floor(Math.min(limit, LIMITS_PER_REQUEST * limit - budget.spentMs));
  const start = cpuMs();
  let result = timeout > 0 ? run(task, timeout) : TIMED_OUT;
  // The timeout is in wall-clock time, so on an overloaded machine it may stop a task that has hardly run.
  if (result === TIMED_OUT && cpuMs() - start < timeout / 2) result = run(task, 4 * timeout);
  const used = cpuMs() - start;
  if (used > FREE_MS) budget.spentMs += used;
  if (result === TIMED_OUT || result === OUT_OF_STACK) budget.cutOff.set(owner, result as Unreadable);
  return result;
}

function run<T>(task: () => T, timeout: number): Read<T> {
  const { script, context } = runner();
  context.task = task;
  try {
    return script.runInContext(context, { timeout });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return TIMED_OUT;
    if (error instanceof RangeError) return OUT_OF_STACK;
    throw error;
  } finally {
    context.task = undefined;
  }
}
