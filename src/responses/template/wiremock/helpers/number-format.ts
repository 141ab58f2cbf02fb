import { quote } from '../../../../lib/text/quote.ts';
import { asBoolean, asInteger, asString, type HelperCall, optionalString } from '../helper.ts';
import { isAbsent } from '../values.ts';

// Implements the helper `numberFormat`, which follows Java's `NumberFormat` and `DecimalFormat`.

type Options = Intl.NumberFormatOptions;

const ROUNDING_MODES = new Map<string, Options['roundingMode']>([
  ['UP', 'expand'],
  ['DOWN', 'trunc'],
  ['CEILING', 'ceil'],
  ['FLOOR', 'floor'],
  ['HALF_UP', 'halfExpand'],
  ['HALF_DOWN', 'halfTrunc'],
  ['HALF_EVEN', 'halfEven'],
]);

/** `Intl` cannot look up a country's currency. Each of these codes starts with the code of its country. */
const CURRENCIES =
  `USD GBP CAD AUD NZD CHF JPY CNY HKD TWD KRW INR SGD THB IDR MYR PHP VND BRL MXN ARS CLP COP SEK NOK DKK ISK
  PLN CZK HUF RON RUB UAH TRY ILS AED SAR EGP NGN KES ZAR`.split(/\s+/);
const EURO_COUNTRIES = 'AT BE CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK'.split(' ');

/** Converts a Java locale, such as `fr_FR`, to a language tag. */
export const localeOf = (name: string | undefined): string => name?.replaceAll('_', '-') || 'en-US';

function currencyOf(locale: string): string {
  const country = locale.split('-')[1] ?? '-';
  return EURO_COUNTRIES.includes(country) ? 'EUR' : (CURRENCIES.find((code) => code.startsWith(country)) ?? 'XXX');
}

function styleOf(name: string, locale: string): Options | undefined {
  if (name === 'currency') return { style: name, currency: currencyOf(locale) };
  if (name === 'percent') return { style: name };
  return name === 'integer' ? { maximumFractionDigits: 0 } : name === 'default' ? {} : undefined;
}

/** Parses a pattern such as `$#,##0.00` into options and the texts around the number. */
function readPattern(pattern: string): { options: Options; prefix: string; suffix: string; exponentDigits: number } {
  const [, prefix = '', whole = '', fraction = '', exponent = '', suffix = ''] =
    /^((?:'[^']*'|[^#0,.])*)([#0,]*)(?:\.([#0]*))?(?:E(0+))?(.*)$/s.exec(pattern) ?? [];
  const zerosIn = (digits: string): number => digits.split('0').length - 1;
  const options: Options = {
    useGrouping: whole.includes(','),
    // Java writes no digit before the point of `#.00`, but one in `#.##`.
    minimumIntegerDigits: zerosIn(whole) || Number(zerosIn(fraction) === 0),
    minimumFractionDigits: zerosIn(fraction),
    maximumFractionDigits: fraction.length,
    ...(exponent && { notation: 'scientific' }),
    ...(/%/.test((prefix + suffix).replace(/'[^']*'/g, '')) && { style: 'percent' }),
  };
  return { options, prefix, suffix, exponentDigits: exponent.length };
}

function withOverrides(base: Options, hash: HelperCall['hash'], locale: string): Options {
  const defaults = new Intl.NumberFormat(locale, { ...base, minimumIntegerDigits: 1 }).resolvedOptions();
  const most = asInteger(hash.maximumFractionDigits ?? defaults.maximumFractionDigits);
  const least = asInteger(hash.minimumFractionDigits ?? Math.min(most, defaults.minimumFractionDigits ?? 0));
  const mode = asString(hash.roundingMode ?? 'HALF_EVEN');
  const roundingMode = ROUNDING_MODES.get(mode.trim().toUpperCase());
  if (!roundingMode) throw new Error(`${quote(mode)} is not one of ${[...ROUNDING_MODES.keys()].join(', ')}`);
  return {
    ...base,
    roundingMode,
    useGrouping: asBoolean(hash.groupingUsed ?? base.useGrouping ?? true),
    minimumIntegerDigits: asInteger(hash.minimumIntegerDigits ?? base.minimumIntegerDigits ?? 1),
    minimumFractionDigits: least,
    maximumFractionDigits: Math.max(least, most),
  };
}

function partsOf(digits: `${number}`, locale: string, options: Options, mostDigits: unknown): Intl.NumberFormatPart[] {
  // Java rounds the exact value of a double, which for 2.675 is a little less than that.
  const exact = /\./.test(digits) && digits.length <= 18 ? Number(digits).toFixed(60) : digits;
  const kept = isAbsent(mostDigits) ? exact : exact.replace(/\d+/, (whole) => whole.slice(-asInteger(mostDigits)));
  const minimumIntegerDigits = options.minimumIntegerDigits || 1;
  const parts = new Intl.NumberFormat(locale, { ...options, minimumIntegerDigits }).formatToParts(kept as `${number}`);
  return Math.abs(Number(digits)) < 1 && options.minimumIntegerDigits === 0
    ? parts.filter(({ type, value }) => type !== 'integer' || value !== '0')
    : parts;
}

function affixText(affix: string, locale: string): string {
  const symbol = (): string =>
    new Intl.NumberFormat(locale, styleOf('currency', locale)).formatToParts(0).find(({ type }) => type === 'currency')
      ?.value ?? '¤';
  return affix.replace(/'([^']*)'|¤¤?/g, (part, quoted?: string) =>
    quoted === undefined ? (part.length === 2 ? currencyOf(locale) : symbol()) : quoted || "'",
  );
}

export function formatNumber(digits: `${number}`, { params, hash }: HelperCall): string {
  const [format, locale] = [optionalString(params[0]) ?? 'default', localeOf(optionalString(params[1]))];
  const partsFor = (options: Options) =>
    partsOf(digits, locale, withOverrides(options, hash, locale), hash.maximumIntegerDigits);
  const style = styleOf(format.trim().toLowerCase(), locale);
  if (style)
    return partsFor(style)
      .map(({ value }) => value)
      .join('');

  const [positive = '', negative] = format.split(';');
  const pattern = readPattern(positive);
  const isNegative = digits.startsWith('-');
  const { prefix, suffix } = isNegative && negative ? readPattern(negative) : pattern;
  const number = partsFor(pattern.options)
    .filter(({ type }) => !/^(?:minusSign|percentSign|literal)$/.test(type))
    .map(({ type, value }) =>
      String(type) === 'exponentInteger' ? value.padStart(pattern.exponentDigits, '0') : value,
    );
  return (isNegative && !negative ? '-' : '') + affixText(prefix, locale) + number.join('') + affixText(suffix, locale);
}
