import { interner } from '../../intern.ts';
import { quote } from '../../text/quote.ts';
import { DAY_MS, dayOfYear, padded, showOffset } from '../format.ts';
import { offsetAt, zoneName } from './zones.ts';

// Formats times as Java's `SimpleDateFormat` and `DateTimeFormatter` do. The two differ on some pattern letters.

/** Matches a pattern's quoted texts, its fields, and the brackets of its optional sections. */
export const JAVA_PATTERN_PARTS = /'((?:[^']|'')*)'|([a-zA-Z])\2*|[[\]']/g;

export const unquoted = (text: string): string => (text === '' ? "'" : text.replaceAll("''", "'"));

interface Moment {
  instant: number;
  /** A date whose UTC getters return the local time in the zone. */
  clock: Date;
  zone: string;
  offset: number;
  locale: string;
}

/** Formats one field. `count` is the number of times that the pattern repeats the field's letter. */
type Field = (moment: Moment, count: number) => string;

const numeric =
  (read: (clock: Date) => number): Field =>
  ({ clock }, count) =>
    padded(read(clock), count);
const year =
  (read: (clock: Date) => number): Field =>
  ({ clock }, count) =>
    padded(count === 2 ? read(clock) % 100 : read(clock), count);

const names = interner<Intl.DateTimeFormat>();

function named(unit: 'month' | 'weekday', { clock, locale }: Moment, count: number): string {
  const style = count < 4 ? 'short' : 'long';
  const create = (): Intl.DateTimeFormat => new Intl.DateTimeFormat(locale, { [unit]: style, timeZone: 'UTC' });
  return names(`${locale} ${unit} ${style}`, create).format(clock);
}

const month: Field = (moment, count) =>
  count > 2 ? named('month', moment, count) : padded(moment.clock.getUTCMonth() + 1, count);
/** In the United States a week starts on Sunday, and belongs to the year of its Saturday. */
const saturdayOf = (clock: Date): Date => new Date(clock.getTime() + (6 - clock.getUTCDay()) * DAY_MS);
const quarter = (clock: Date): number => Math.floor(clock.getUTCMonth() / 3) + 1;

function isoOffset(offset: number, count: number): string {
  const text = showOffset(offset, count === 3 || count === 5 ? ':' : '');
  return count === 1 ? text.replace(/00$/, '') : text;
}

const COMMON_FIELDS: Record<string, Field> = {
  G: () => 'AD',
  y: year((clock) => clock.getUTCFullYear()),
  Y: year((clock) => saturdayOf(clock).getUTCFullYear()),
  M: month,
  L: month,
  w: numeric((clock) => Math.ceil(dayOfYear(saturdayOf(clock)) / 7)),
  W: numeric((clock) => Math.ceil((clock.getUTCDate() + 6 - clock.getUTCDay()) / 7)),
  D: numeric(dayOfYear),
  d: numeric((clock) => clock.getUTCDate()),
  F: numeric((clock) => Math.ceil(clock.getUTCDate() / 7)),
  E: (moment, count) => named('weekday', moment, count),
  a: ({ clock }) => (clock.getUTCHours() < 12 ? 'AM' : 'PM'),
  H: numeric((clock) => clock.getUTCHours()),
  k: numeric((clock) => clock.getUTCHours() || 24),
  K: numeric((clock) => clock.getUTCHours() % 12),
  h: numeric((clock) => clock.getUTCHours() % 12 || 12),
  m: numeric((clock) => clock.getUTCMinutes()),
  s: numeric((clock) => clock.getUTCSeconds()),
  z: ({ zone, instant }, count) => zoneName(zone, instant, count > 3),
  Z: ({ offset }) => showOffset(offset, ''),
  X: ({ offset }, count) => (offset === 0 ? 'Z' : isoOffset(offset, count)),
};

const FIELDS = {
  SimpleDateFormat: {
    ...COMMON_FIELDS,
    u: numeric((clock) => clock.getUTCDay() || 7),
    S: numeric((clock) => clock.getUTCMilliseconds()),
  },
  DateTimeFormatter: {
    ...COMMON_FIELDS,
    u: year((clock) => clock.getUTCFullYear()),
    S: ({ clock }, count) => padded(clock.getUTCMilliseconds(), 3).padEnd(count, '0').slice(0, count),
    n: numeric((clock) => clock.getUTCMilliseconds() * 1e6),
    A: numeric((clock) => clock.getTime() % DAY_MS),
    Q: ({ clock }, count) => (count > 2 ? `Q${quarter(clock)}` : padded(quarter(clock), count)),
    e: (moment, count) => (count > 2 ? named('weekday', moment, count) : padded(moment.clock.getUTCDay() + 1, count)),
    x: ({ offset }, count) => isoOffset(offset, count),
    Z: ({ offset }, count) => (count === 5 && offset === 0 ? 'Z' : showOffset(offset, count === 5 ? ':' : '')),
    V: ({ zone }) => zone,
  },
} satisfies Record<string, Record<string, Field>>;

interface JavaFormat {
  kind: keyof typeof FIELDS;
  pattern: string;
  zone: string;
  locale?: string;
}

/** Throws if the pattern or the zone is not valid. */
export function formatJavaTime(instant: number, { kind, pattern, zone, locale = 'en-US' }: JavaFormat): string {
  const offset = offsetAt(zone, instant);
  const moment = { instant, clock: new Date(instant + offset * 60_000), zone, offset, locale };
  const fields: Record<string, Field> = FIELDS[kind];
  return pattern.replace(JAVA_PATTERN_PARTS, (part, quoted?: string, letter?: string) => {
    if (quoted !== undefined) return unquoted(quoted);
    if (/[[\]]/.test(part)) return kind === 'SimpleDateFormat' ? part : '';
    const field = fields[letter ?? ''];
    if (field) return field(moment, part.length);
    throw new Error(
      `${quote(part)} means nothing in the format ${quote(pattern)}; put plain text between single quotes`,
    );
  });
}
