import { isObject } from '../../../json/value.ts';
import { decodeBase64 } from '../../../text/base64.ts';
import { forUrl } from '../escape.ts';
import { type Helper, MAX_OUTPUT, textOf } from '../helper.ts';

const ofText = (convert: (text: string) => string): Helper => ({
  takes: [1, 1],
  call: ([value]) => convert(textOf(value)),
});

export const TEXT_HELPERS: Record<string, Helper> = {
  base64: ofText((text) => Buffer.from(text).toString('base64')),
  base64Url: ofText((text) => Buffer.from(text).toString('base64url')),
  base64Decode: ofText((text) => decodeBase64(text).toString()),
  urlEncode: ofText(forUrl),
  upper: ofText((text) => text.toUpperCase()),
  lower: ofText((text) => text.toLowerCase()),
  concat: {
    takes: [1, Number.POSITIVE_INFINITY],
    // A result past the limit is refused, so there is no need to finish it.
    call: (values) => values.reduce<string>((all, value) => (all.length > MAX_OUTPUT ? all : all + textOf(value)), ''),
  },
  default: { takes: [2, 2], call: ([value, fallback]) => (value === '' ? fallback : (value ?? fallback)) },
  list: { takes: [1, 1], call: ([value]) => (Array.isArray(value) ? value : value === undefined ? [] : [value]) },
  size: {
    takes: [1, 1],
    call: ([value]) => (isObject(value) ? Object.keys(value) : Array.isArray(value) ? value : textOf(value)).length,
  },
};
