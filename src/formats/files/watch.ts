import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';

const INTERVAL_MS = 200;
/** The pause after a poll is at least this many times the poll's duration, so that polling many files stays cheap. */
const PAUSE_FACTOR = 20;

/**
 * Calls `onChange` once the version has changed and then stayed the same, so that an editor can finish saving. Polls,
 * because mounted volumes send no file events. Returns a function that stops watching.
 */
export function watch(version: () => string, onChange: () => void, onError: (error: Error) => void): () => void {
  let timer: NodeJS.Timeout;
  // `loaded` starts unset, so that a file that was saved while the server started is reloaded too.
  let loaded: string | undefined;
  let last = '';
  let lastError = '';
  const poll = (): void => {
    const start = performance.now();
    let pollMs = 0;
    try {
      const current = version();
      pollMs = performance.now() - start;
      if (current === last && current !== loaded) {
        loaded = current;
        onChange();
      }
      [last, lastError] = [current, ''];
    } catch (error) {
      if ((error as Error).message !== lastError) onError(error as Error);
      lastError = (error as Error).message;
    }
    timer = setTimeout(poll, Math.max(INTERVAL_MS, PAUSE_FACTOR * pollMs)).unref();
  };
  timer = setTimeout(poll, INTERVAL_MS).unref();
  return () => clearTimeout(timer);
}
