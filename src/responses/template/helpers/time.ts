import { quote } from '../../../text/quote.ts';
import { type Helper, type Named, textOf, UNKNOWN } from '../helper.ts';

const UNIT_MS: Record<string, number> = {
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: 86_400_000,
  week: 604_800_000,
};
const UNIT_MONTHS: Record<string, number> = { month: 1, year: 12 };
const OFFSET = /^([+-]?\d{1,10}) ?(second|minute|hour|day|week|month|year)s?$/;

const FORMATS = new Map<string, (date: Date) => string | number>([
  ['iso', (date) => date.toISOString()],
  ['http', (date) => date.toUTCString()],
  ['unix', (date) => Math.floor(date.getTime() / 1000)],
  ['epoch', (date) => date.getTime()],
]);

/** Where each field of a pattern stands in an ISO time. */
const FIELDS = new Map(Object.entries({ yyyy: 0, MM: 5, dd: 8, HH: 11, mm: 14, ss: 17, SSS: 20 }));

function shifted(date: Date, offset: string): Date {
  const [, amount, unit = ''] = OFFSET.exec(offset.trim()) ?? [];
  if (amount === undefined) throw new Error(`the offset ${quote(offset)} is not like "30 minutes" or "-1 day"`);
  const result = new Date(date.getTime() + Number(amount) * (UNIT_MS[unit] ?? 0));
  const day = result.getUTCDate();
  result.setUTCMonth(result.getUTCMonth() + Number(amount) * (UNIT_MONTHS[unit] ?? 0));
  // A month after 31 January is the last of February.
  if (result.getUTCDate() !== day) result.setUTCDate(0);
  if (result.getUTCFullYear() >= 0 && result.getUTCFullYear() <= 9999) return result;
  throw new Error(`the offset ${quote(offset)} leads beyond the years 0 to 9999`);
}

function byPattern(date: Date, pattern: string): string {
  const iso = date.toISOString();
  return pattern.replace(/'([^']*)'|([a-zA-Z])\2*/g, (field, quoted?: string) => {
    const start = FIELDS.get(field);
    if (start !== undefined) return iso.slice(start, start + field.length);
    if (quoted !== undefined || field === 'T' || field === 'Z') return quoted ?? field;
    const known = `${[...FORMATS.keys()].join(', ')}, or a pattern of ${[...FIELDS.keys()].join(', ')} and 'quoted text'`;
    throw new Error(`the format ${quote(pattern)} is not ${known}`);
  });
}

function timeOf({ offset, format = 'iso' }: Named): string | number {
  const date = offset === undefined ? new Date() : shifted(new Date(), textOf(offset));
  return FORMATS.get(textOf(format))?.(date) ?? byPattern(date, textOf(format));
}

/** Always in UTC. */
export const now: Helper = {
  takes: [0, 0],
  named: ['format', 'offset'],
  check: (_values, named) => timeOf(Object.fromEntries(Object.entries(named).filter(([, value]) => value !== UNKNOWN))),
  call: (_values, named) => timeOf(named),
};
