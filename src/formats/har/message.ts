import { isJson } from '../../lib/json/parse.ts';
import { isObject, type Json, textOrJson } from '../../lib/json/value.ts';
import { decodeBase64 } from '../../lib/text/base64.ts';
import { encodeText } from '../../lib/text/charset.ts';
import { quote } from '../../lib/text/quote.ts';
import { TOKEN } from '../../lib/text/token.ts';
import { charsetOf } from '../../request/media-type.ts';
import type { Field } from '../common/field.ts';
import { type Decompressor, headerValue, type SavedHeader } from '../common/saved-message.ts';
import type { Warn } from '../translation.ts';

export interface EntryContext {
  decompress: Decompressor;
  attachment(path: string): Buffer;
  warn: Warn;
}

/** Reads the headers of a request or a response, without HTTP/2's pseudo-headers. */
export function headersIn(message: Field, warn: Warn): SavedHeader[] {
  return (message.get('headers')?.items() ?? []).flatMap((header) => {
    const { name, value = null } = (header.value ?? {}) as { name?: unknown; value?: unknown };
    if (typeof name === 'string' && name.startsWith(':')) return [];
    const values = [value ?? []].flat();
    // WebPageTest saves each further cookie, and sometimes a status line, as if it were a header of its own.
    if (typeof name !== 'string' || !TOKEN.test(name) || values.some((item) => Array.isArray(item) || isObject(item))) {
      warn(header, `the header ${quote(textOrJson((name ?? '') as Json))} is garbled, so it is left out`);
      return [];
    }
    return (header.get('value')?.oneOrMore() ?? []).map(
      (item): SavedHeader => [name, item.value === null ? '' : item.text()],
    );
  });
}

/** Reads a body from the file beside the HAR in which Playwright saved it. */
function attachedBytes(file: Field, { attachment }: EntryContext): Buffer {
  const path = file.text();
  if (/^[/\\]|^\w:|(?:^|[/\\])\.\.(?:[/\\]|$)/.test(path)) file.refuse("an attached file must lie in the HAR's folder");
  return file.attempt(`the attached file ${quote(path)} cannot be read`, () => attachment(path));
}

/** Returns the decompressed bytes of a `content` or a `postData`, or `undefined` if they were not saved. */
export function bytesIn(content: Field | undefined, lines: SavedHeader[], context: EntryContext): Buffer | undefined {
  const [field, file] = [content?.get('text'), content?.get('_file')];
  const { decompress } = context;
  if (file && !field?.value) return attachedBytes(file, context);
  if (!content || !field) return undefined;
  const text = textOrJson(field.value);
  const encoding = headerValue(lines, 'content-encoding');
  const isBase64 = content.get('encoding')?.text() === 'base64';
  // Polly saves a compressed or binary body as a list of its chunks.
  const isChunks = /^\["[\w+/=]*"[,\]]/.test(text) && isJson(text);
  const chunks: string[] = isChunks ? JSON.parse(text).map(textOrJson) : [text];
  const asHex = (): Buffer => Buffer.from(chunks.join(''), 'hex');
  if (!isBase64 && !content.get('_isBinary')?.boolean()) {
    const fromChunks =
      isChunks && /gzip|deflate|br/.test(encoding) && asHex().length > 4
        ? decompress(field, asHex(), encoding)
        : undefined;
    return fromChunks ?? encodeText(text, charsetOf(headerValue(lines, 'content-type')));
  }
  const bytes = isBase64 ? field.parse('not valid base64', () => Buffer.concat(chunks.map(decodeBase64))) : asHex();
  // Browsers save a body decompressed, but some proxies do not. An archive is gzip either way, so it is left alone.
  const mayBeCompressed = isChunks || !/gzip|octet-stream|tar/.test(headerValue(lines, 'content-type'));
  return (mayBeCompressed && decompress(field, bytes, encoding)) || bytes;
}
