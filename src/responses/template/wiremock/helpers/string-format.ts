import { isNumber } from '../../../../lib/json/exact-number.ts';
import { quote } from '../../../../lib/text/quote.ts';
import { formatJavaTime } from '../../../../lib/time/java/format.ts';
import { javaText } from '../../../../rules/wiremock/java-text.ts';
import { isAbsent } from '../values.ts';
import { JavaDate } from './time.ts';

// Implements Java's `String.format`, for the helper `stringFormat`.

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d{1,4})?(?:\.(\d\d?))?([tT]?.?)/gs;

const TIME_PATTERNS = new Map(
  Object.entries({
    ...{ Y: 'yyyy', y: 'yy', m: 'MM', d: 'dd', e: 'd', j: 'DDD', B: 'MMMM', b: 'MMM', A: 'EEEE', a: 'EEE' },
    ...{ H: 'HH', k: 'H', I: 'hh', l: 'h', M: 'mm', S: 'ss', L: 'SSS', z: 'Z', Z: 'z' },
    ...{ F: 'yyyy-MM-dd', D: 'MM/dd/yy', T: 'HH:mm:ss', R: 'HH:mm', r: 'hh:mm:ss a' },
  }),
);

function formatNumber(value: unknown, conversion: string, flags: string, precision: number): string | undefined {
  const isWhole = isNumber(value) && /^-?\d+$/.test(String(value));
  if (!isNumber(value) || isWhole !== /[dxo]/.test(conversion)) return undefined;
  const digits = String(value) as `${number}`;
  if (conversion === 'e')
    return Number(digits)
      .toExponential(precision)
      .replace(/(?<=e[+-])(?=\d$)/, '0');
  if (/[xo]/.test(conversion)) {
    const prefix = flags.includes('#') ? (conversion === 'x' ? '0x' : '0') : '';
    const bits = Number(digits) === (Number(digits) | 0) ? 32 : 64;
    return prefix + BigInt.asUintN(bits, BigInt(digits)).toString(conversion === 'x' ? 16 : 8);
  }
  const places = isWhole ? 0 : Math.min(precision, 20);
  const options = { useGrouping: flags.includes(','), minimumFractionDigits: places, maximumFractionDigits: places };
  const text = new Intl.NumberFormat('en-US', options).format(digits);
  if (text.startsWith('-')) return flags.includes('(') ? `(${text.slice(1)})` : text;
  return (/[+ ]/.exec(flags)?.[0] ?? '') + text;
}

/** Returns `undefined` if the conversion does not accept a value of this type. */
function convert(value: unknown, conversion: string, flags: string, precision: number | undefined): string | undefined {
  const letter = conversion.toLowerCase();
  if (letter === 'b') return String(!isAbsent(value) && value !== false);
  if (letter === 's' || isAbsent(value)) return javaText(value).slice(0, precision);
  if (letter === 'c') return typeof value === 'number' ? String.fromCodePoint(value) : undefined;
  if (/^[dxofe]$/.test(letter)) return formatNumber(value, letter, flags, precision ?? 6);
  const pattern = letter.startsWith('t') ? TIME_PATTERNS.get(conversion.slice(1)) : undefined;
  if (!pattern || !(value instanceof JavaDate)) return undefined;
  return formatJavaTime(value.instant, { kind: 'SimpleDateFormat', pattern, zone: 'UTC' });
}

export function formatString(format: string, values: unknown[]): string {
  let [next, last] = [0, 0];
  return format.replace(SPECIFIER, (specifier, position, flags: string, width = '0', precision, conversion: string) => {
    if (conversion === '%' || conversion === 'n') return conversion === 'n' ? '\n' : '%';
    if (!flags.includes('<')) last = position ? Number(position) - 1 : next++;
    const text =
      last < values.length ? convert(values[last], conversion, flags, precision && Number(precision)) : undefined;
    if (text === undefined) throw new Error(`${quote(specifier)} has no argument of its kind`);
    const cased = /^[A-Z]/.test(conversion) ? text.toUpperCase() : text;
    if (flags.includes('-')) return cased.padEnd(Number(width));
    const sign = flags.includes('0') ? (/^[-+ (]/.exec(cased)?.[0] ?? '') : '';
    return sign + cased.slice(sign.length).padStart(Number(width) - sign.length, flags.includes('0') ? '0' : ' ');
  });
}
