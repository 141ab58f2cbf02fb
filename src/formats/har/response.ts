import { isIdentity } from '../../request/decompress.ts';
import { isNamed } from '../../request/header-lines.ts';
import { NO_BODY } from '../../request/request.ts';
import { allowsBody } from '../../responses/mock-response.ts';
import { withoutChecksums } from '../../responses/upstream/headers.ts';
import type { Field } from '../common/field.ts';
import {
  headerValue,
  replayableHeaders,
  type SavedHeader,
  type SavedResponse,
  withoutEncoding,
} from '../common/saved-message.ts';
import type { Warn } from '../translation.ts';
import { bytesIn, type EntryContext, headersIn } from './message.ts';

/** A saved size may exceed the body's length by this much, since it can count characters or another charset's bytes. */
const SIZE_SLACK = 1.05;
const SIZE_SLACK_BYTES = 64;

/** Splits the Set-Cookie headers that Safari joins. A comma in a date is not followed by a name and an equals sign. */
function withCookiesSplit(lines: SavedHeader[]): SavedHeader[] {
  return lines.flatMap((line) =>
    isNamed('set-cookie')(line)
      ? line[1].split(/, (?=[^\s;,=]+=)/).map((cookie): SavedHeader => [line[0], cookie])
      : [line],
  );
}

function warnOfMissingContent(response: Field, lines: SavedHeader[], bytes: Buffer | undefined, warn: Warn): void {
  const content = response.get('content');
  const size = content?.get('size')?.number() ?? -1;
  const declaresBody = Number(headerValue(lines, 'content-length')) > 0 && headerValue(lines, 'location') === '';
  if (bytes?.length) {
    if (size > SIZE_SLACK * bytes.length + SIZE_SLACK_BYTES)
      warn(content as Field, `only ${bytes.length} of its ${size} bytes were saved, so it answers with those`);
  } else if (size !== 0 || declaresBody) {
    warn(content ?? response, 'it was saved without its content, so it answers with an empty body');
  }
}

/** Reads the response of an entry. The bytes of a 304 are the content that the browser had in its cache. */
export function readResponse(
  response: Field,
  statusCode: number,
  isHead: boolean,
  context: EntryContext,
): SavedResponse {
  const content = response.get('content');
  const saved = withCookiesSplit(headersIn(response, context.warn));
  const mimeType = content?.get('mimeType')?.text() ?? '';
  if (headerValue(saved, 'content-type') === '' && mimeType.includes('/')) saved.push(['Content-Type', mimeType]);
  const location = response.get('redirectURL')?.text();
  if (location && headerValue(saved, 'location') === '') saved.push(['Location', location]);
  const bytes = isHead || statusCode === 204 ? undefined : bytesIn(content, saved, context);
  if (!isHead && allowsBody(statusCode)) warnOfMissingContent(response, saved, bytes, context.warn);
  const isUnchanged = isHead || (bytes !== undefined && isIdentity(headerValue(saved, 'content-encoding')));
  const kept = withoutEncoding(isUnchanged ? saved : withoutChecksums(saved, bytes ?? NO_BODY));
  return { statusCode, lines: replayableHeaders(kept, isHead), bytes: bytes ?? NO_BODY };
}
