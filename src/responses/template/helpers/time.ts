import { quote } from '../../../lib/text/quote.ts';
import { formatTime } from '../../../lib/time/format.ts';
import { shifted } from '../../../lib/time/offset.ts';
import { instantOf, timeReader } from '../../../lib/time/parse.ts';
import { type Helper, type NamedArguments, textOf, UNKNOWN } from '../helper.ts';

const optional = (value: unknown): string | undefined =>
  value === undefined || value === UNKNOWN ? undefined : textOf(value);

function formatDate(date: Date, named: NamedArguments): string | number {
  const offset = optional(named.offset);
  const time = offset === undefined ? date : shifted(date, offset);
  return formatTime(time, optional(named.format) ?? 'iso', optional(named.zone));
}

export const TIME_HELPERS: Record<string, Helper> = {
  now: {
    takes: [0, 0],
    named: ['format', 'offset', 'zone'],
    check: (_values, named) => formatDate(new Date(), named),
    call: (_values, named) => formatDate(new Date(), named),
  },
  time: {
    takes: [1, 1],
    named: ['from', 'format', 'offset', 'zone'],
    check: (_values, named) => [formatDate(new Date(), named), timeReader(optional(named.from))],
    call([value], named) {
      const written = timeReader(optional(named.from))(textOf(value));
      if (!written) throw new Error(`${quote(textOf(value))} is not a time; name its format with from="…"`);
      return formatDate(new Date(instantOf(written)), named);
    },
  },
};
