import { quote } from '../../text/quote.ts';
import { DAY_MS } from '../format.ts';
import { shifted } from '../offset.ts';

// Applies WireMock's offsets and truncations. A `clock` is a local time in milliseconds, counted as if it were UTC.

const startOfDay = (year: number, month: number, day: number): number => new Date(0).setUTCFullYear(year, month, day);
const downTo = (unitMs: number) => (clock: Date) => Math.floor(clock.getTime() / unitMs) * unitMs;

const TRUNCATIONS = new Map<string, (clock: Date) => number>([
  ['first second of minute', downTo(60_000)],
  ['first minute of hour', downTo(3_600_000)],
  ['first hour of day', downTo(DAY_MS)],
  ['first day of month', (clock) => startOfDay(clock.getUTCFullYear(), clock.getUTCMonth(), 1)],
  ['first day of next month', (clock) => startOfDay(clock.getUTCFullYear(), clock.getUTCMonth() + 1, 1)],
  ['last day of month', (clock) => startOfDay(clock.getUTCFullYear(), clock.getUTCMonth() + 1, 0)],
  ['first day of year', (clock) => startOfDay(clock.getUTCFullYear(), 0, 1)],
  ['first day of next year', (clock) => startOfDay(clock.getUTCFullYear() + 1, 0, 1)],
  ['last day of year', (clock) => startOfDay(clock.getUTCFullYear(), 11, 31)],
]);

/** Throws unless the name is like `first day of month`. */
export function truncated(clock: number, name: string): number {
  const truncate = TRUNCATIONS.get(name.toLowerCase().replaceAll('_', ' '));
  if (!truncate) throw new Error(`${quote(name)} is not one of: ${[...TRUNCATIONS.keys()].join(', ')}`);
  return truncate(new Date(clock));
}

/** Throws unless the offset is `now`, or like `3 days` or `now -3 days`. */
export function withOffset(clock: number, offset: string): number {
  if (/^now$/i.test(offset)) return clock;
  const amount = /^(?:\S* )?([+-]?\d+ (?:seconds|minutes|hours|days|months|years)) *$/i.exec(offset)?.[1];
  if (amount) return shifted(new Date(clock), amount).getTime();
  throw new Error(
    `the offset ${quote(offset)} is not like "3 days"; its unit is seconds, minutes, hours, days, months or years`,
  );
}
