import { isObject } from '../../../lib/json/value.ts';
import { decodeBase64 } from '../../../lib/text/base64.ts';
import { formDecode } from '../../../lib/text/percent.ts';
import { forUrl } from '../escape.ts';
import { type Helper, MAX_OUTPUT, textOf } from '../helper.ts';
import { wholeNumberOf } from './arithmetic.ts';

const textHelper = (convert: (text: string) => string): Helper => ({
  takes: [1, 1],
  call: ([value]) => convert(textOf(value)),
});

const MAX_RANGE = 100_000;
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : value === undefined ? [] : [value]);

export function join(items: unknown[], separator: string): string {
  // A result over the output limit is refused later, so joining stops there.
  return items.reduce<string>(
    (all, item, index) => (all.length > MAX_OUTPUT ? all : all + (index > 0 ? separator : '') + textOf(item)),
    '',
  );
}

/** Returns the integers from `from` to `to`, inclusive. */
export function rangeOf(from: unknown, to: unknown): number[] {
  const first = wholeNumberOf(from, -(10 ** 14), 10 ** 14);
  const length = wholeNumberOf(to, -(10 ** 14), first + MAX_RANGE) - first + 1;
  return Array.from({ length }, (_, index) => first + index);
}

export const TEXT_HELPERS: Record<string, Helper> = {
  base64: textHelper((text) => Buffer.from(text).toString('base64')),
  base64Url: textHelper((text) => Buffer.from(text).toString('base64url')),
  base64Decode: textHelper((text) => decodeBase64(text).toString()),
  urlEncode: textHelper(forUrl),
  formEncode: textHelper((text) => String(new URLSearchParams({ '': text })).slice(1)),
  formDecode: textHelper(formDecode),
  trim: textHelper((text) => text.trim()),
  capitalize: textHelper((text) => text.replace(/(?<!\S)\p{Ll}/gu, (letter) => letter.toUpperCase())),
  replace: { takes: [3, 3], call: ([text, old, other]) => join(textOf(text).split(textOf(old)), textOf(other)) },
  slice: {
    takes: [2, 3],
    call: ([text, ...bounds]) =>
      textOf(text).slice(...bounds.map((bound) => wholeNumberOf(bound, -MAX_OUTPUT, MAX_OUTPUT))),
  },
  split: { takes: [2, 2], call: ([text, separator]) => textOf(text).split(textOf(separator)) },
  join: { takes: [2, 2], call: ([items, separator]) => join(listOf(items), textOf(separator)) },
  array: { takes: [1, Number.POSITIVE_INFINITY], call: (values) => values },
  range: { takes: [2, 2], call: ([from, to]) => rangeOf(from, to) },
  upper: textHelper((text) => text.toUpperCase()),
  lower: textHelper((text) => text.toLowerCase()),
  concat: { takes: [1, Number.POSITIVE_INFINITY], call: (values) => join(values, '') },
  default: { takes: [2, 2], call: ([value, fallback]) => (value === '' ? fallback : (value ?? fallback)) },
  list: { takes: [1, 1], call: ([value]) => listOf(value) },
  size: {
    takes: [1, 1],
    call: ([value]) => (isObject(value) ? Object.keys(value) : Array.isArray(value) ? value : textOf(value)).length,
  },
};
