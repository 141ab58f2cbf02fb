import { TOKEN } from '../../lib/text/token.ts';
import type { Field } from '../common/field.ts';
import { replayableHeaders, type SavedHeader } from '../common/saved-message.ts';
import type { Warn } from '../translation.ts';

/** Reads the headers of a response or an outbound request. As in WireMock, a line break in a value becomes a space. */
export function readHeaders(headers: Field | undefined, warn: Warn, isHead = false): SavedHeader[] {
  const lines = (headers?.members() ?? []).flatMap(([name, values]): SavedHeader[] => {
    if (TOKEN.test(name)) return values.oneOrMore().map((value) => [name, value.text().replace(/[\r\n]/g, ' ')]);
    warn(values, "this is not a valid header's name, so it is left out");
    return [];
  });
  return replayableHeaders(lines, isHead);
}

export const outboundHeaders = (headers: Field | undefined, warn: Warn): SavedHeader[] =>
  readHeaders(headers, warn).filter(([name]) => !/^expect$/i.test(name));
