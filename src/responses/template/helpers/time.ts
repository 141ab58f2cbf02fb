import { quote } from '../../../lib/text/quote.ts';
import { formatTime } from '../../../lib/time/format.ts';
import { shifted } from '../../../lib/time/offset.ts';
import { instantOf, timeReader } from '../../../lib/time/parse.ts';
import { type Helper, type Named, textOf, UNKNOWN } from '../helper.ts';

const optional = (value: unknown): string | undefined =>
  value === undefined || value === UNKNOWN ? undefined : textOf(value);

function show(date: Date, named: Named): string | number {
  const offset = optional(named.offset);
  return formatTime(
    offset === undefined ? date : shifted(date, offset),
    optional(named.format) ?? 'iso',
    optional(named.zone),
  );
}

export const TIME_HELPERS: Record<string, Helper> = {
  now: {
    takes: [0, 0],
    named: ['format', 'offset', 'zone'],
    check: (_values, named) => show(new Date(), named),
    call: (_values, named) => show(new Date(), named),
  },
  time: {
    takes: [1, 1],
    named: ['from', 'format', 'offset', 'zone'],
    check: (_values, named) => [show(new Date(), named), timeReader(optional(named.from))],
    call([value], named) {
      const written = timeReader(optional(named.from))(textOf(value));
      if (!written) throw new Error(`${quote(textOf(value))} is not a time; name its format with from="…"`);
      return show(new Date(instantOf(written)), named);
    },
  },
};
