import { truncated, withOffset } from '../../../../lib/time/java/adjust.ts';
import { formatJavaTime } from '../../../../lib/time/java/format.ts';
import { javaTimeReader } from '../../../../lib/time/java/parse.ts';
import { offsetAt, offsetAtClock } from '../../../../lib/time/java/zones.ts';
import { instantOf } from '../../../../lib/time/parse.ts';
import {
  asString,
  errorText,
  fallbackOf,
  type HelperCall,
  optionalString,
  textOf,
  type WireMockHelper,
} from '../helper.ts';
import { isFalsy, JavaObject } from '../values.ts';
import { localeOf } from './number-format.ts';

function formatDate(instant: number, format: string | undefined, zone = 'UTC'): string {
  if (format === 'epoch' || format === 'unix') return String(Math.trunc(instant / (format === 'unix' ? 1000 : 1)));
  return formatJavaTime(instant, { kind: 'SimpleDateFormat', pattern: format ?? "yyyy-MM-dd'T'HH:mm:ssXXX", zone });
}

/** An instant, with the zone and the format in which it is printed. */
export class JavaDate extends JavaObject {
  readonly instant: number;
  readonly zone: string | undefined;

  constructor(instant: number, zone?: string, format?: string) {
    super({ time: () => instant }, () => formatDate(instant, format, zone), true);
    this.instant = instant;
    this.zone = zone;
  }
}

/** Any value but a date means the current time, and only then does the option `timezone` apply. */
function dateFrom(value: unknown, { hash }: HelperCall): JavaDate {
  const { instant, zone } =
    value instanceof JavaDate ? value : { instant: Date.now(), zone: optionalString(hash.timezone) };
  const offset = optionalString(hash.offset);
  return new JavaDate(offset === undefined ? instant : withOffset(instant, offset), zone, optionalString(hash.format));
}

/** Throws if these options make every call of `now` or `date` fail. */
export function checkTimeOptions(
  helper: string,
  { format, offset, timezone }: Record<string, string | undefined>,
): void {
  if (helper !== 'now' && helper !== 'date') return;
  formatDate(withOffset(Date.now(), offset ?? 'now'), format, helper === 'now' ? timezone : undefined);
}

const isStyle = (name: unknown): name is 'full' | 'long' | 'medium' | 'short' =>
  /^(?:full|long|medium|short)$/.test(String(name));

function dateFormat(call: HelperCall): string | undefined {
  const { value, params, hash } = call;
  if (isFalsy(value)) return fallbackOf(call);
  if (!(value instanceof JavaDate)) throw new Error('it takes a date, such as parseDate gives');
  const pattern = asString(params[0] ?? hash.format ?? 'medium');
  const [locale, zone] = [localeOf(optionalString(params[1] ?? hash.locale)), textOf(hash.tz ?? 'UTC')];
  if (!isStyle(pattern)) return formatJavaTime(value.instant, { kind: 'DateTimeFormatter', pattern, zone, locale });
  const options = { dateStyle: pattern, timeZone: zone, ...(isStyle(hash.time) && { timeStyle: hash.time }) };
  return new Intl.DateTimeFormat(locale, options).format(value.instant).replaceAll('\u202f', ' ');
}

export const TIME_HELPERS: Record<string, WireMockHelper> = {
  now: (call) => dateFrom(undefined, call),
  date: (call) => dateFrom(call.value, call),
  dateFormat,
  parseDate({ value, hash }) {
    const format = optionalString(hash.format);
    const time = javaTimeReader(format)(textOf(value));
    // Without a format, WireMock only reads a time that names its zone.
    if (!time || (format === undefined && time.offset === undefined)) return undefined;
    return new JavaDate(Math.floor(instantOf(time)), time.zone);
  },
  truncateDate({ value, params }) {
    if (params.length === 0)
      return errorText('Truncation type must be specified as the first parameter to truncateDate');
    if (!(value instanceof JavaDate)) return errorText('A date object must be passed to the truncateDate helper');
    const { instant, zone = 'UTC' } = value;
    const clock = truncated(instant + offsetAt(zone, instant) * 60_000, textOf(params[0]));
    return new JavaDate(instantOf({ clock, offset: offsetAtClock(zone, clock) }), zone);
  },
};
