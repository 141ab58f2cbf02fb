import { isJson } from '../../lib/json/parse.ts';
import { textOrJson } from '../../lib/json/value.ts';
import { isIdentity } from '../../request/decompress.ts';
import { withoutChecksums } from '../../responses/upstream/headers.ts';
import type { Field } from '../common/field.ts';
import { headerValue, replayableHeaders, type SavedResponse, withoutEncoding } from '../common/saved-message.ts';
import type { Warn } from '../translation.ts';
import { HEX, headersIn, hexIn } from './notation.ts';

export function responseOf(entry: Field, isHead: boolean, warn: Warn): SavedResponse {
  const raw = headersIn(entry.get('rawHeaders'));
  const more = headersIn(entry.get('headers')).filter(
    ([name]) => !raw.some(([other]) => other.toLowerCase() === name.toLowerCase()),
  );
  let lines = replayableHeaders([...raw, ...more], isHead);
  const encoding = headerValue(lines, 'content-encoding');
  const isEncoded = !isIdentity(encoding);
  const body = entry.get('response');
  let bytes: Buffer = Buffer.alloc(0);
  if (body?.value) {
    const { value } = body;
    const isChunks = isEncoded && [value].flat().every((chunk) => typeof chunk === 'string' && HEX.test(chunk));
    if (isChunks || entry.get('responseIsBinary')?.boolean()) bytes = Buffer.concat(body.oneOrMore().map(hexIn));
    else {
      const text = textOrJson(value);
      bytes = Buffer.from(text);
      if (isJson(text) && headerValue(lines, 'content-type') === '') lines.push(['Content-Type', 'application/json']);
      if (isEncoded) {
        warn(body, `it is not ${encoding}, so that Content-Encoding is left out`);
        lines = withoutEncoding(withoutChecksums(lines, bytes));
      }
    }
  }
  const statusCode = (entry.get('reply') ?? entry.get('status'))?.number() || 200;
  return { statusCode, lines, bytes };
}
