// Repairs strings that were generated from a pattern such as `\d{4}-\d{2}-\d{2}`, since they are rarely valid dates.

const TIME = String.raw`(?<hour>\d\d):(?<minute>\d\d)(?::(?<second>\d\d))?(?:[.,]\d+)?(?:Z|[+-](?<zone>\d\d):?(?<zoneMinute>\d\d)?)?`;
const layout = (source: string): RegExp => new RegExp(`^${source}$`, 'd');

/** A string in one of these layouts is a date whatever its property's name is. */
const DATE_LAYOUTS = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:[Tt\s]${TIME})?`,
  String.raw`(?<day>\d\d?)[-/.](?<month>\d\d?)[-/.](?<year>\d{4})(?:[Tt\s]${TIME})?`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)T(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)Z?`,
  TIME,
].map(layout);
/** These layouts could also be codes, so they count only if the name or the format suggests a date. */
const AMBIGUOUS_LAYOUTS = [
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?:(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d))?`,
  String.raw`(?<year>\d{4})[-/](?<month>\d\d)`,
  String.raw`(?<month>\d\d)[-/](?:(?<year>\d{4})|\d\d)`,
].map(layout);

/** These endings and years form the dates that are tried when a generated string has to be replaced. */
const ENDINGS = ['', 'T12:00:00Z', 'T12:00:00.000Z', 'T12:00:00', 'T12:00:00+00:00', ' 12:00:00'];
const YEARS = ['2030', '2020', '1999'];

export const suggestsDate = (name: string): boolean =>
  /(?:^|[\W_])(?:date|time|datetime|timestamp|month|period|dob|birthday|expiry|expiration)$|^date[\W_]|[\W_](?:at|on)$/i.test(
    name.replace(/([a-z])([A-Z])/g, '$1_$2'),
  );

function isValid({ year = '2000', month = '1', day = '1', ...time }: Record<string, string | undefined>): boolean {
  const isDay = (m: number, d: number): boolean =>
    m >= 1 && m <= 12 && d >= 1 && d <= new Date(Date.UTC(2000 + (Number(year) % 400), m, 0)).getUTCDate();
  const limits = { hour: 23, minute: 59, second: 59, zone: 14, zoneMinute: 59 };
  const isTime = Object.entries(limits).every(([part, max]) => Number(time[part] ?? 0) <= max);
  return isTime && Number(year) > 0 && isDay(Number(month), Number(day));
}

function withParts(found: RegExpExecArray, parts: Record<string, string>): string {
  let text = found[0];
  for (const [part, range] of Object.entries(found.indices?.groups ?? {})) {
    if (!range) continue;
    const [start, end] = range;
    text = text.slice(0, start) + (parts[part] ?? '00').slice(start - end) + text.slice(end);
  }
  return text;
}

/** Replaces a text that should be a date, but is not, with a valid date that `fits`. Otherwise returns the text. */
export function asValidDate(text: string, isNamedDate: boolean, nth: number, fits: (text: string) => boolean): string {
  const layouts = isNamedDate ? [...DATE_LAYOUTS, ...AMBIGUOUS_LAYOUTS] : DATE_LAYOUTS;
  const found = layouts.map((regex) => regex.exec(text)).find(Boolean);
  const groups = found?.groups ?? {};
  // Where the year comes last, the month may come first.
  const swapped = /^\d\d?\D\d\d?\D\d{4}/.test(text) ? { ...groups, day: groups.month, month: groups.day } : groups;
  if (found ? isValid(groups) || isValid(swapped) : !isNamedDate) return text;
  const day = String(1 + (nth % 12)).padStart(2, '0');
  const candidates = YEARS.flatMap((year) => [
    ...(found ? [withParts(found, { year, month: '01', day, hour: '12' })] : []),
    ...ENDINGS.map((ending) => `${year}-01-${day}${ending}`),
  ]);
  return candidates.find(fits) ?? text;
}
