import { quote } from '../text/quote.ts';
import { escapeRegex } from '../text/regex.ts';
import { MONTHS } from './format.ts';

/** A parsed time, with its local time and its zone's offset kept apart. */
export interface WrittenTime {
  /** The local time in milliseconds, counted as if it were UTC. */
  clock: number;
  /** The zone's UTC offset in minutes, or `undefined` if the text names no zone. */
  offset: number | undefined;
}

export const instantOf = ({ clock, offset = 0 }: WrittenTime): number => clock - offset * 60_000;

const ZONE = '(?<zone>Z|GMT|UTC|[+-]\\d\\d(?::?\\d\\d)?)';
const ISO = new RegExp(
  `^(?<y>\\d{4})-(?<M>\\d\\d)(?:-(?<d>\\d\\d)(?:T(?<H>\\d\\d):(?<m>\\d\\d)(?::(?<s>\\d\\d)(?:\\.(?<S>\\d{1,9}))?)?${ZONE}?(?:\\[[\\w/+-]+\\])?)?)?$`,
);

function groupFor(field: string): string | undefined {
  if (field === 'yyyy') return '(?<y>\\d{4})';
  if (/^MMMM?$/.test(field)) return '(?<month>[A-Za-z]{3,9})';
  if (/^([MdHms])\1?$/.test(field)) return `(?<${field[0]}>\\d{${field.length},2})`;
  if (/^S+$/.test(field)) return '(?<S>\\d{1,9})';
  if (/^E+$/.test(field)) return '[A-Za-z]{3,9}';
  if (/^[Xx]+$/.test(field)) return ZONE;
  return field === 'T' || field === 'Z' ? field : undefined;
}

function regexOf(pattern: string): RegExp {
  const source = pattern.replace(/'([^']*)'|([a-zA-Z])\2*|./gs, (part, quoted?: string, letter?: string) => {
    const group = letter ? groupFor(part) : escapeRegex(quoted ?? part);
    if (group === undefined) throw new Error(`${quote(part)} in the format ${quote(pattern)} cannot be read`);
    return group;
  });
  return new RegExp(`^${source}$`);
}

const HTTP = regexOf('EEE, d MMM yyyy HH:mm:ss X');

function timeIn(regex: RegExp, text: string): WrittenTime | undefined {
  const groups = regex.exec(text)?.groups;
  if (!groups) return undefined;
  const { y = 1970, M = 1, month, d = 1, H = 0, m = 0, s = 0, S = '', zone } = groups;
  const index = month === undefined ? Number(M) - 1 : MONTHS.findIndex((name) => name.startsWith(month));
  // `Date.UTC` would take the year 1 for 1901.
  const day = new Date(new Date(0).setUTCFullYear(Number(y), index, Number(d)));
  if (day.getUTCMonth() !== index || Number(H) > 23 || Number(m) > 59 || Number(s) > 59) return undefined;
  const clock = day.setUTCHours(Number(H), Number(m), Number(s), Number(S.padEnd(3, '0').slice(0, 3)));
  const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone ?? '') ?? [];
  const offset = zone === undefined ? undefined : Number(`${sign}1`) * (60 * Number(hours) + Number(minutes));
  return { clock, offset };
}

/** Restores the `+` of an ISO 8601 offset, which decoding a query turns into a space. */
export const withPlusRestored = (text: string): string => text.replace(/(?<=T[\d:.]+) (?=\d\d:\d\d$)/, '+');

/** Returns a parser for the format, or by default for ISO 8601 and HTTP dates. Throws if the format is unknown. */
export function timeReader(format: string | undefined): (text: string) => WrittenTime | undefined {
  if (format === undefined || format === 'iso' || format === 'http')
    return (text) => timeIn(ISO, withPlusRestored(text)) ?? timeIn(HTTP, text);
  if (format === 'unix' || format === 'epoch') {
    return (text) =>
      /^-?\d{1,15}$/.test(text) ? { clock: Number(text) * (format === 'unix' ? 1000 : 1), offset: 0 } : undefined;
  }
  const regex = regexOf(format);
  return (text) => timeIn(regex, text);
}
