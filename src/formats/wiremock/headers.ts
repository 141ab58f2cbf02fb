import { TOKEN } from '../../lib/text/token.ts';
import type { Field } from '../field.ts';
import { replayableLines, type SavedLine } from '../saved-message.ts';
import type { Warn } from '../translation.ts';

/** Reads the headers of a response or an outbound request. As in WireMock, a line break in a value becomes a space. */
export function headerLines(headers: Field | undefined, warn: Warn, isHead = false): SavedLine[] {
  const lines = (headers?.members() ?? []).flatMap(([name, values]): SavedLine[] => {
    if (TOKEN.test(name)) return values.oneOrMore().map((value) => [name, value.text().replace(/[\r\n]/g, ' ')]);
    warn(values, "this is not a valid header's name, so it is left out");
    return [];
  });
  return replayableLines(lines, isHead);
}

export const outboundLines = (headers: Field | undefined, warn: Warn): SavedLine[] =>
  headerLines(headers, warn).filter(([name]) => !/^expect$/i.test(name));
