import { performance } from 'node:perf_hooks';
import type { Writable } from 'node:stream';
import { type DestinationStream, type Logger, pino } from 'pino';
import type { PinoPretty } from 'pino-pretty';
import { lazy, lazyPackage } from '../lib/lazy.ts';

const pretty = lazyPackage<typeof PinoPretty>('pino-pretty');

const WARNINGS_PER_SECOND = 5;
const MAX_WAITING_BYTES = 1024 * 1024;

/**
 * Drops lines rather than wait for a reader. A test fixture often reads the ready line from a pipe and nothing more,
 * and a full pipe must neither stop the server nor fill its memory.
 */
function lossy(output: Writable): DestinationStream {
  output.on('error', () => {});
  return {
    write(line) {
      if (output.writable && output.writableLength < MAX_WAITING_BYTES) output.write(line);
    },
  };
}

/** The output is opened at the first log line, so that a silent, embedded server leaves its host's stdout alone. */
const stdout = lazy(() =>
  process.stdout.isTTY ? pretty()({ sync: true, ignore: 'pid,hostname' }) : lossy(process.stdout),
);

/** Creates a logger that writes JSON lines, or readable text on a terminal. */
export function createLogger(level: string): Logger {
  return pino({ level }, { write: (line) => void stdout().write(line) });
}

/** Logs a warning. `fields` is only called if the warning is not suppressed. */
export type Warn = (message: string, fields: () => object) => void;

/** Limits warnings to a few a second. The next one that is written says how many were suppressed. */
export function rateLimited(log: Logger): Warn {
  let windowStart = Number.NEGATIVE_INFINITY;
  let written = 0;
  let suppressed = 0;
  return (message, fields) => {
    const now = performance.now();
    if (now - windowStart >= 1000) [windowStart, written] = [now, 0];
    if (written === WARNINGS_PER_SECOND) {
      suppressed++;
      return;
    }
    log.warn({ ...fields(), suppressed: suppressed || undefined }, message);
    written++;
    suppressed = 0;
  };
}
