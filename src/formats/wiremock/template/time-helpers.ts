import { fromJavaPattern } from '../time-pattern.ts';
import { fixed, type Helper, type Named } from './helper.ts';
import { call, NOTHING, single, stringCode, type Value } from './value.ts';

const NOW = call('now');

/** `instant` is the code for an ISO time. */
function shown(instant: string, { format, offset, timezone }: Named): Value {
  const pattern = format
    ? fromJavaPattern(fixed(format, 'a format'), timezone && String(timezone.literal))
    : "yyyy-MM-dd'T'HH:mm:ssXXX";
  const time = (...options: (string | undefined)[]): string =>
    instant === NOW
      ? call('now', offset && `offset=${single(offset)}`, ...options)
      : call('time', instant, offset && `offset=${single(offset)}`, ...options);
  return { code: time(`format=${stringCode(pattern)}`, timezone && `zone=${single(timezone)}`), instant: time() };
}

/** WireMock takes a missing time for the present, and applies a timezone only to that. */
const date: Helper = {
  named: ['format', 'offset', 'timezone'],
  translate([time, format], named) {
    if (!time || time.literal !== undefined) return shown(NOW, named);
    return shown(time.instant ?? call('default', single(time), NOW), { format, ...named, timezone: undefined });
  },
};

export const TIME_HELPERS: Record<string, Helper> = {
  now: date,
  date,
  dateFormat: date,
  parseDate: {
    named: ['format'],
    translate([text = NOTHING], { format }) {
      const pattern = format && stringCode(fromJavaPattern(fixed(format, 'a format')));
      const given = call('default', single(text), call('now', pattern && `format=${pattern}`));
      return shown(call('time', given, pattern && `from=${pattern}`), {});
    },
  },
};
