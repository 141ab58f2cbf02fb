import { quote } from '../text/quote.ts';
import { DAY_MS } from './format.ts';

const UNIT_MS: Record<string, number> = {
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: DAY_MS,
  week: 7 * DAY_MS,
};
const UNIT_MONTHS: Record<string, number> = { month: 1, year: 12 };
const OFFSET = /^([+-]?\d{1,10}) ?(second|minute|hour|day|week|month|year)s?$/;

/** Adds an offset such as `30 minutes` or `-1 day` to a date. Throws if the offset has another form. */
export function shifted(date: Date, offset: string): Date {
  const [, amount, unit = ''] = OFFSET.exec(offset.trim().toLowerCase()) ?? [];
  if (amount === undefined) throw new Error(`the offset ${quote(offset)} is not like "30 minutes" or "-1 day"`);
  const result = new Date(date.getTime() + Number(amount) * (UNIT_MS[unit] ?? 0));
  const day = result.getUTCDate();
  result.setUTCMonth(result.getUTCMonth() + Number(amount) * (UNIT_MONTHS[unit] ?? 0));
  // One month after 31 January is the last day of February.
  if (result.getUTCDate() !== day) result.setUTCDate(0);
  if (result.getUTCFullYear() >= 0 && result.getUTCFullYear() <= 9999) return result;
  throw new Error(`the offset ${quote(offset)} leads beyond the years 0 to 9999`);
}
