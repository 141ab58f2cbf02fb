import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * On Node 20, a full collection while no tick is queued discards the shape of the objects that `process.nextTick` makes.
 * It is then four times as slow for good, and a request takes several ticks. One object that stays alive keeps the shape.
 * Call this before much is loaded.
 */
export function keepTicksFast(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
