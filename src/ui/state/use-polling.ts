import { useEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/call.ts';
import { NoSuchScopeError } from './connection.ts';
import { useObservable } from './observable.ts';
import { sleep } from './sleep.ts';
import { useConnection } from './use-connection.ts';

/** The shortest pause between reads. With no events it is `QUIET_ROUNDS` times this, since some changes send none. */
const BUSY_MS = 400;
const QUIET_ROUNDS = 5;
/** The pause is at least this many times as long as the read, so that the page does not keep a large channel busy. */
const PAUSE_FACTOR = 10;
const MAX_PAUSE_MS = 5000;

export interface Polled<T> {
  value?: T;
  error?: string;
  /** Whether the scope has been dropped. Any `value` is then from before that. */
  isGone?: boolean;
}

/** Reads a value from the server, and polls to keep it up to date. A change of `key` causes a read at once. */
export function usePolling<T>(read: (previous: T | undefined) => Promise<T>, key?: unknown): Polled<T> {
  const connection = useConnection();
  const epoch = useObservable(connection.epoch);
  const isLive = useObservable(connection.state) === 'live';
  const [result, setResult] = useState<Polled<T>>({});
  const latest = useRef({ read, result });
  latest.current = { read, result };

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function readOnce(): Promise<Polled<T>> {
      const { value } = latest.current.result;
      try {
        return { value: await latest.current.read(value) };
      } catch (error) {
        return {
          value,
          isGone: error instanceof NoSuchScopeError,
          error: error instanceof ApiError ? error.message : undefined,
        };
      }
    }
    async function follow(): Promise<void> {
      let tookBefore = 0;
      while (!signal.aborted) {
        const [start, { activity }] = [Date.now(), connection];
        const next = await readOnce();
        if (!signal.aborted) setResult(next);
        const took = Date.now() - start;
        // The faster of the last two reads counts, since one slow read may be chance.
        const pause = Math.min(MAX_PAUSE_MS, Math.max(BUSY_MS, PAUSE_FACTOR * Math.min(took, tookBefore)));
        tookBefore = took;
        for (let round = 0; round < QUIET_ROUNDS || document.hidden; round++) {
          await sleep(round === 0 ? pause : Math.max(BUSY_MS, pause / QUIET_ROUNDS), signal);
          if (signal.aborted || (connection.activity !== activity && !document.hidden)) break;
        }
      }
    }
    if (isLive) void follow();
    return () => controller.abort();
  }, [connection, epoch, isLive, key]);

  return result;
}
