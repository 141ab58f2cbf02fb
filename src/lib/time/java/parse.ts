import { interner } from '../../intern.ts';
import { quote } from '../../text/quote.ts';
import { escapeRegex } from '../../text/regex.ts';
import { DAYS, MONTHS } from '../format.ts';
import type { WrittenTime } from '../parse.ts';
import { JAVA_PATTERN_PARTS, unquoted } from './format.ts';
import { ABBREVIATIONS, fixedOffsetOf, offsetAtClock } from './zones.ts';

// Parses times as Java's `DateTimeFormatter` does, which is stricter than our own formats.

interface JavaTime extends WrittenTime {
  zone: string | undefined;
}

type JavaTimeReader = (text: string) => JavaTime | undefined;

const namesOf = (names: string[], count: number): string =>
  names.map((name) => (count < 4 ? name.slice(0, 3) : name)).join('|');
const digits = (count: number): string => (count === 1 ? '\\d{1,3}' : `\\d{${count}}`);

function offsetSource(count: number): string {
  if (count === 1) return '[+-]\\d\\d(?:\\d\\d)?';
  return count === 3 || count === 5 ? '[+-]\\d\\d:\\d\\d' : '[+-]\\d{4}';
}

function fieldSource(letter: string, count: number): string | undefined {
  if (/[yuY]/.test(letter)) return count === 2 ? '\\d\\d' : `\\d{${count},4}`;
  if (/[ML]/.test(letter) && count > 2) return namesOf(MONTHS, count);
  if (/[MLdDHhKkms]/.test(letter)) return letter === 'D' ? `\\d{${count},3}` : digits(count);
  if (letter === 'Z') return count === 5 ? `Z|${offsetSource(5)}` : offsetSource(2);
  const sources: Record<string, string> = {
    E: namesOf(DAYS, count),
    a: 'AM|PM',
    S: `\\d{${count}}`,
    n: '\\d{1,9}',
    X: `Z|${offsetSource(count)}`,
    x: offsetSource(count),
    z: `[A-Za-z/_]*(?:${offsetSource(3)})?`,
    V: `[A-Za-z/_]*(?:${offsetSource(3)})?`,
  };
  return sources[letter];
}

/** Returns a pattern's regex, and the field letter of each of its groups. Throws if the pattern is not valid. */
export function patternSource(pattern: string): { source: string; letters: string[] } {
  const letters: string[] = [];
  const parts = new RegExp(`${JAVA_PATTERN_PARTS.source}|[^]`, 'g');
  const source = pattern.replace(parts, (part, quoted?: string, letter?: string) => {
    if (quoted !== undefined) return escapeRegex(unquoted(quoted));
    if (letter === undefined) return { '[': '(?:', ']': ')?' }[part] ?? escapeRegex(part);
    const field = fieldSource(letter, part.length);
    if (field === undefined) throw new Error(`${quote(part)} in the format ${quote(pattern)} cannot be read`);
    letters.push({ u: 'y', L: 'M', X: 'z', x: 'z', Z: 'z', V: 'z' }[letter] ?? letter);
    return `(${field})`;
  });
  return { source, letters };
}

/** The text of each field, by its letter. */
type Fields = Record<string, string | undefined>;

function dayOf({ y, M, d, D, E }: Fields, isStrict: boolean): number | undefined {
  if (y === undefined) return undefined;
  const year = Number(y) + (y.length === 2 ? 2000 : 0);
  const month =
    M && /\D/.test(M) ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(M.toLowerCase())) : Number(M ?? 1) - 1;
  const lastDay = new Date(new Date(0).setUTCFullYear(year, month + 1, 0)).getUTCDate();
  const day = Number(d ?? 1);
  if (month < 0 || month > 11 || day < 1 || day > (isStrict ? lastDay : 31)) return undefined;
  const date = new Date(new Date(0).setUTCFullYear(year, month, D ? Number(D) : Math.min(day, lastDay)));
  const isRightWeekday = !E || DAYS[date.getUTCDay()]?.toLowerCase().startsWith(E.toLowerCase());
  return isRightWeekday ? date.getTime() : undefined;
}

/** Returns the milliseconds since midnight, `undefined` if there is no hour, or NaN if a field is out of range. */
function timeOfDay({ H, k, h, K, a, m = '0', s = '0', S = '0', n = '0' }: Fields): number | undefined {
  const halfDayHour = a && (h ?? K) ? (Number(h ?? K) % 12) + (a === 'PM' ? 12 : 0) : undefined;
  const hour = H ? Number(H) : k ? Number(k) % 24 : halfDayHour;
  if (hour === undefined) return undefined;
  if (hour > 23 || Number(m) > 59 || Number(s) > 59) return Number.NaN;
  return ((hour * 60 + Number(m)) * 60 + Number(s)) * 1000 + Number(`0.${S.padEnd(3, '0')}e3`) + Number(n) / 1e6;
}

function timeOf(fields: Fields, isStrict: boolean): JavaTime | undefined {
  const [day, time] = [dayOf(fields, isStrict), timeOfDay(fields)];
  if (day === undefined || Number.isNaN(time)) return undefined;
  const clock = day + (time ?? 0);
  const { z, region } = fields;
  if (!z || time === undefined) return { clock, offset: undefined, zone: undefined };
  const zone = region ?? ABBREVIATIONS.get(z) ?? z;
  try {
    return { clock, offset: fixedOffsetOf(z) ?? offsetAtClock(zone, clock), zone };
  } catch {
    // The text names a zone that does not exist, so it is not a valid time.
    return undefined;
  }
}

function patternReader(pattern: string): JavaTimeReader {
  const { source, letters } = patternSource(pattern);
  const regex = new RegExp(`^${source}$`);
  return (text) => {
    const [found, ...values] = regex.exec(text) ?? [];
    if (found === undefined) return undefined;
    const given = letters.map((letter, index) => [letter, values[index]]).filter(([, value]) => value !== undefined);
    return timeOf(Object.fromEntries(given), false);
  };
}

const ISO =
  /^(?<y>\d{4})(?:-(?<M>\d\d)(?:-(?<d>\d\d)(?:T(?<H>\d\d):(?<m>\d\d)(?::(?<s>\d\d)(?:\.(?<S>\d{0,9}))?)?(?:(?<z>Z|[+-]\d\d:\d\d)(?:\[(?<region>[\w/+-]+)\])?)?)?)?)?$/i;
const RFC_1123 =
  /^(?:(?<E>[a-z]{3}), )?(?<d>\d\d?) (?<M>[a-z]{3}) (?<y>\d{4}) (?<H>\d\d):(?<m>\d\d)(?::(?<s>\d\d))? (?<z>GMT|[+-]\d{4})$/i;
const RFC_1036 = 'EEEE, dd-MMM-yy HH:mm:ss zzz';
const ASCTIME = 'EEE MMM d HH:mm:ss yyyy z';

function readStandardTime(text: string): JavaTime | undefined {
  const fields = (ISO.exec(text) ?? RFC_1123.exec(text))?.groups;
  if (fields) return timeOf({ ...fields, z: fields.z?.toUpperCase() }, true);
  return javaTimeReader(RFC_1036)(text) ?? javaTimeReader(ASCTIME)(`${text.replace('  ', ' ')} GMT`);
}

const readers = interner<JavaTimeReader>();

/** Returns a parser for a pattern, `unix` or `epoch`, or by default ISO 8601 and HTTP dates. Throws on a bad format. */
export function javaTimeReader(format: string | undefined): JavaTimeReader {
  if (format === undefined) return readStandardTime;
  if (!/^(?:unix|epoch)$/i.test(format)) return readers(format, () => patternReader(format));
  const unit = /unix/i.test(format) ? 1000 : 1;
  return (text) =>
    /^[+-]?\d{1,15}$/.test(text) ? { clock: Number(text) * unit, offset: 0, zone: undefined } : undefined;
}
