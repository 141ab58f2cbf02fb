import { performance } from 'node:perf_hooks';
import { clearTimeout, setTimeout } from 'node:timers';

const INTERVAL_MS = 200;
/** So that looking at many files never takes more than a twentieth of the time. */
const REST_FACTOR = 20;

/**
 * Calls `onChange` when the version has changed and then stood still, as it does not while an editor saves.
 * It polls, since mounted volumes send no events. Gives the function that ends it.
 */
export function watch(version: () => string, onChange: () => void, onError: (error: Error) => void): () => void {
  let timer: NodeJS.Timeout;
  // No version has been loaded, so the first look finds whatever was saved while the server started.
  let loaded: string | undefined;
  let last = '';
  let lastError = '';
  const look = (): void => {
    const start = performance.now();
    let lookedMs = 0;
    try {
      const current = version();
      lookedMs = performance.now() - start;
      if (current === last && current !== loaded) {
        loaded = current;
        onChange();
      }
      [last, lastError] = [current, ''];
    } catch (error) {
      if ((error as Error).message !== lastError) onError(error as Error);
      lastError = (error as Error).message;
    }
    timer = setTimeout(look, Math.max(INTERVAL_MS, REST_FACTOR * lookedMs)).unref();
  };
  timer = setTimeout(look, INTERVAL_MS).unref();
  return () => clearTimeout(timer);
}
