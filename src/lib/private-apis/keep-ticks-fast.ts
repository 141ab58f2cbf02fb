import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * On Node 20, a full garbage collection while no tick is queued discards V8's hidden class for the objects that
 * `process.nextTick` creates. `nextTick` then stays four times as slow, and each request takes several ticks. Keeping
 * one such object alive keeps the hidden class. Call this early, before most modules are loaded.
 */
export function keepTicksFast(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
