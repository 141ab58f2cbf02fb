import { interner } from '../../intern.ts';
import { quote } from '../../text/quote.ts';
import { offsetIn, showOffset } from '../format.ts';

// Time zones are named here as in Java: `Europe/Paris`, `UTC`, `Z`, `+02:00` or `GMT+2`.

const FIXED = /^(?:Z|(?:GMT|UTC|UT)?([+-])(\d\d?):?(\d\d)?)$/;

/** Returns the offset in minutes of a zone such as `+02:00`, or `undefined` for a named zone. */
export function fixedOffsetOf(zone: string): number | undefined {
  const [found, sign = '+', hours = 0, minutes = 0] = FIXED.exec(zone) ?? [];
  return found === undefined ? undefined : Number(`${sign}1`) * (60 * Number(hours) + Number(minutes));
}

/** Returns the zone's UTC offset at this instant, in minutes. Throws if the zone is unknown. */
export function offsetAt(zone: string, instant: number): number {
  try {
    return zone === 'UTC' ? 0 : (fixedOffsetOf(zone) ?? offsetIn(zone, new Date(instant)));
  } catch {
    throw new Error(`the time zone ${quote(zone)} is unknown; name one such as "Europe/Paris"`);
  }
}

/** Returns the zone's offset at a local time. `clock` is that time in milliseconds, counted as if it were UTC. */
export const offsetAtClock = (zone: string, clock: number): number =>
  offsetAt(zone, clock - offsetAt(zone, clock) * 60_000);

const formats = interner<Intl.DateTimeFormat>();

function nameIn(locale: string, timeZone: string, timeZoneName: 'short' | 'long', instant: number): string {
  const key = `${locale} ${timeZone} ${timeZoneName}`;
  const format = formats(key, () => new Intl.DateTimeFormat(locale, { timeZone, timeZoneName }));
  return format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')?.value ?? timeZone;
}

/** Returns a name such as `CET` or, with `isLong`, `Central European Standard Time`. */
export function zoneName(zone: string, instant: number, isLong: boolean): string {
  const offset = fixedOffsetOf(zone);
  if (offset !== undefined) return offset === 0 ? 'UTC' : `GMT${showOffset(offset, ':')}`;
  if (zone === 'GMT') return isLong ? 'Greenwich Mean Time' : zone;
  const long = nameIn('en-US', zone, 'long', instant);
  if (isLong) return long;
  // Java abbreviates every zone, but each locale in Intl only abbreviates nearby ones, so several are tried.
  const names = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-SG', 'en-ZA'].map((locale) =>
    nameIn(locale, zone, 'short', instant),
  );
  return names.find((name) => !/\d/.test(name)) ?? long.replace(/[^A-Z]/g, '');
}

/** Maps each abbreviation that the parser accepts to its zone. */
export const ABBREVIATIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'America/New_York': ['EST', 'EDT'],
    'America/Chicago': ['CST', 'CDT'],
    'America/Denver': ['MST', 'MDT'],
    'America/Los_Angeles': ['PST', 'PDT'],
    'Europe/London': ['BST'],
    'Europe/Paris': ['CET', 'CEST'],
    'Europe/Bucharest': ['EET', 'EEST'],
    'Asia/Tokyo': ['JST'],
    'Australia/Sydney': ['AEST', 'AEDT'],
  }).flatMap(([zone, names]) => names.map((name): [string, string] => [name, zone])),
);
