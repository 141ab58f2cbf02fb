import { isObject } from '../../../lib/json/value.ts';
import { decodeBase64 } from '../../../lib/text/base64.ts';
import { formDecode } from '../../../lib/text/percent.ts';
import { forUrl } from '../escape.ts';
import { type Helper, MAX_OUTPUT, textOf } from '../helper.ts';
import { wholeNumberOf } from './arithmetic.ts';

const ofText = (convert: (text: string) => string): Helper => ({
  takes: [1, 1],
  call: ([value]) => convert(textOf(value)),
});

const MAX_RANGE = 100_000;
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : value === undefined ? [] : [value]);

export function join(items: unknown[], separator: string): string {
  // A result past the limit is refused, so there is no need to finish it.
  return items.reduce<string>(
    (all, item, index) => (all.length > MAX_OUTPUT ? all : all + (index > 0 ? separator : '') + textOf(item)),
    '',
  );
}

/** With both bounds. */
export function rangeOf(from: unknown, to: unknown): number[] {
  const first = wholeNumberOf(from, -(10 ** 14), 10 ** 14);
  const length = wholeNumberOf(to, -(10 ** 14), first + MAX_RANGE) - first + 1;
  return Array.from({ length }, (_, index) => first + index);
}

export const TEXT_HELPERS: Record<string, Helper> = {
  base64: ofText((text) => Buffer.from(text).toString('base64')),
  base64Url: ofText((text) => Buffer.from(text).toString('base64url')),
  base64Decode: ofText((text) => decodeBase64(text).toString()),
  urlEncode: ofText(forUrl),
  formEncode: ofText((text) => String(new URLSearchParams({ '': text })).slice(1)),
  formDecode: ofText(formDecode),
  trim: ofText((text) => text.trim()),
  capitalize: ofText((text) => text.replace(/(?<!\S)\p{Ll}/gu, (letter) => letter.toUpperCase())),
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
  upper: ofText((text) => text.toUpperCase()),
  lower: ofText((text) => text.toLowerCase()),
  concat: { takes: [1, Number.POSITIVE_INFINITY], call: (values) => join(values, '') },
  default: { takes: [2, 2], call: ([value, fallback]) => (value === '' ? fallback : (value ?? fallback)) },
  list: { takes: [1, 1], call: ([value]) => listOf(value) },
  size: {
    takes: [1, 1],
    call: ([value]) => (isObject(value) ? Object.keys(value) : Array.isArray(value) ? value : textOf(value)).length,
  },
};
