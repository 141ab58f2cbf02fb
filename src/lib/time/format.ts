import { interner } from '../intern.ts';
import { quote } from '../text/quote.ts';

export const DAY_MS = 86_400_000;
export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** Matches a pattern's quoted texts and its fields. */
const PATTERN_PARTS = /'([^']*)'|([a-zA-Z])\2*/g;

export const padded = (number: number, length: number): string => String(number).padStart(length, '0');

export function showOffset(minutes: number, separator: string): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${padded(Math.floor(size / 60), 2)}${separator}${padded(size % 60, 2)}`;
}

/** Formats one field. The UTC getters of `clock` return the local time, and `offset` is the zone's, in minutes. */
type Field = (clock: Date, offset: number) => string | undefined;

function numeric(letter: string, read: (clock: Date) => number): Record<string, Field> {
  return { [letter]: (clock) => String(read(clock)), [letter.repeat(2)]: (clock) => padded(read(clock), 2) };
}

export const dayOfYear = (clock: Date): number => (clock.getTime() - new Date(clock).setUTCMonth(0, 1)) / DAY_MS + 1;

const FIELDS = new Map<string, Field>(
  Object.entries({
    yyyy: (clock) => padded(clock.getUTCFullYear(), 4),
    yy: (clock) => padded(clock.getUTCFullYear() % 100, 2),
    MMMM: (clock) => MONTHS[clock.getUTCMonth()],
    MMM: (clock) => MONTHS[clock.getUTCMonth()]?.slice(0, 3),
    ...numeric('M', (clock) => clock.getUTCMonth() + 1),
    ...numeric('d', (clock) => clock.getUTCDate()),
    ...numeric('D', dayOfYear),
    DDD: (clock) => padded(dayOfYear(clock), 3),
    ...numeric('k', (clock) => clock.getUTCHours() || 24),
    EEEE: (clock) => DAYS[clock.getUTCDay()],
    EEE: (clock) => DAYS[clock.getUTCDay()]?.slice(0, 3),
    ...numeric('H', (clock) => clock.getUTCHours()),
    ...numeric('h', (clock) => clock.getUTCHours() % 12 || 12),
    a: (clock) => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
    ...numeric('m', (clock) => clock.getUTCMinutes()),
    ...numeric('s', (clock) => clock.getUTCSeconds()),
    SSS: (clock) => padded(clock.getUTCMilliseconds(), 3),
    XXX: (_clock, offset) => (offset === 0 ? 'Z' : showOffset(offset, ':')),
    XX: (_clock, offset) => (offset === 0 ? 'Z' : showOffset(offset, '')),
    xx: (_clock, offset) => showOffset(offset, ''),
    T: () => 'T',
    Z: () => 'Z',
  } satisfies Record<string, Field>),
);

const NAMED = new Map<string, (date: Date) => string | number>([
  ['iso', (date) => date.toISOString()],
  ['http', (date) => date.toUTCString()],
  ['unix', (date) => Math.floor(date.getTime() / 1000)],
  ['epoch', (date) => date.getTime()],
]);

const zones = interner<Intl.DateTimeFormat>();

/** Returns the zone's UTC offset at this date, in minutes. Throws if the zone is unknown. */
export function offsetIn(timeZone: string, date: Date): number {
  const format = zones(timeZone, () => new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }));
  const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(format.format(date)) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

/** Only a pattern uses the zone, such as `Europe/Paris`. Throws if the zone or the format is unknown. */
export function formatTime(date: Date, format: string, zone?: string): string | number {
  const named = NAMED.get(format);
  if (named) return named(date);
  const offset = zone === undefined ? 0 : offsetIn(zone, date);
  const clock = new Date(date.getTime() + offset * 60_000);
  return format.replace(PATTERN_PARTS, (field, quoted?: string) => {
    const text = quoted ?? FIELDS.get(field)?.(clock, offset);
    if (text !== undefined) return text;
    const known = `${[...NAMED.keys()].join(', ')}, or a pattern of ${[...FIELDS.keys()].join(', ')} and 'quoted text'`;
    throw new Error(`the format ${quote(format)} is not ${known}`);
  });
}
