import { useEffect, useRef, useState } from 'preact/hooks';
import { Refusal } from '../api/call.ts';
import { NoSuchScope } from './connection.ts';
import { sleep } from './sleep.ts';
import { useConnection } from './use-connection.ts';
import { useWatched } from './watched.ts';

/** Between two reads while events come, and while none do: settings, lifetimes and scopes change without one. */
const BUSY_MS = 400;
const QUIET_ROUNDS = 5;
/** The pause is also this many times as long as the read, so that a large channel is not kept busy by the page. */
const RESTRAINT = 10;
const MAX_PAUSE_MS = 5000;

export interface Live<T> {
  value?: T;
  error?: string;
  /** The value, if there is one, is from before the scope was dropped. */
  isGone?: boolean;
}

/** Reads something from the server, and keeps it up to date. A new `key` has it read at once. */
export function useLive<T>(read: (previous: T | undefined) => Promise<T>, key?: unknown): Live<T> {
  const connection = useConnection();
  const epoch = useWatched(connection.epoch);
  const isLive = useWatched(connection.state) === 'live';
  const [live, setLive] = useState<Live<T>>({});
  const latest = useRef({ read, live });
  latest.current = { read, live };

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function readOnce(): Promise<Live<T>> {
      const { value } = latest.current.live;
      try {
        return { value: await latest.current.read(value) };
      } catch (error) {
        return {
          value,
          isGone: error instanceof NoSuchScope,
          error: error instanceof Refusal ? error.message : undefined,
        };
      }
    }
    async function follow(): Promise<void> {
      let tookBefore = 0;
      while (!signal.aborted) {
        const [start, { activity }] = [Date.now(), connection];
        const next = await readOnce();
        if (!signal.aborted) setLive(next);
        const took = Date.now() - start;
        // One slow read may be chance.
        const pause = Math.min(MAX_PAUSE_MS, Math.max(BUSY_MS, RESTRAINT * Math.min(took, tookBefore)));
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

  return live;
}
