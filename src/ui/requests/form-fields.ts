// Reads the fields of a form request as the server's rules do. Where the two could disagree, it says less.
import type { Request } from '../../client/generated.ts';
import { headerOf, namesOtherCharset, textOf } from './message.ts';

export interface FormField {
  name: string;
  /** The value is `undefined` for an upload, and if it is binary or not all there. */
  value?: string | undefined;
  fileName?: string | undefined;
}

/** Any text can be sent as a form, as curl does by default, so a form is known by the look of its names too. */
const PAIR = /^[^\s"<>{}=]*(?:=|$)/;
const TOKEN = "[\\w!#$%&'*+.^`|~-]+";
const PARAMETER = new RegExp(`; *(${TOKEN})=(?:"((?:[^"\\\\\\p{Cc}]|\\\\\\P{Cc})*)"|(${TOKEN})) *`, 'gu');
const WITH_PARAMETERS = new RegExp(`^[\\w/-]+ *(?:${PARAMETER.source})*$`, 'u');
const HEADER_LINE = new RegExp(`^(${TOKEN}):[ \\t]*(\\P{Cc}*)$`, 'u');
const MAX_PART_HEAD = 8192;

/** Throws if the escapes are not UTF-8. */
const formDecode = (text: string): string =>
  text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent);

function urlEncodedFields(request: Request): FormField[] {
  const text = textOf(request);
  if (!text?.includes('=') || text.startsWith('\ufeff') || namesOtherCharset(headerOf(request, 'content-type')))
    return [];
  const pairs = text.split('&');
  // The journal has cut the last pair short.
  if (request.bodyTruncated) pairs.pop();
  if (!pairs.every((pair) => PAIR.test(pair))) return [];
  return pairs.map((pair) => {
    const [name = '', ...rest] = pair.split('=');
    return { name: formDecode(name), value: formDecode(rest.join('=')) };
  });
}

/** Returns the parameters of a header's value, with their backslashes. Throws if they are malformed. */
function parametersOf(header: string): Map<string, string> {
  if (!WITH_PARAMETERS.test(header)) throw new SyntaxError('malformed parameters');
  const found = header.matchAll(PARAMETER);
  return new Map(Array.from(found, ([, name = '', quoted, bare = '']) => [name.toLowerCase(), quoted ?? bare]));
}

/** Returns the body with one character for each byte. */
function latin1Of({ body = '', bodyBase64 }: Request): string {
  if (bodyBase64 !== undefined) return atob(bodyBase64);
  return body.replace(/\P{ASCII}+/gu, (run) => Array.from(new TextEncoder().encode(run), toCharacter).join(''));
}

const toCharacter = (byte: number): string => String.fromCharCode(byte);
const fromLatin1 = (latin1: string): string =>
  new TextDecoder().decode(Uint8Array.from(latin1, (character) => character.charCodeAt(0)));

/** Parses a part, from the line break after its boundary. Throws if it is malformed. */
function fieldOfPart(part: string, isWhole: boolean): FormField {
  const headEnd = part.indexOf('\r\n\r\n');
  if (!part.startsWith('\r\n') || headEnd === -1 || headEnd > MAX_PART_HEAD) throw new SyntaxError('malformed part');
  const headers = new Map<string, string>();
  for (const line of fromLatin1(part.slice(2, headEnd)).split('\r\n')) {
    const [, name, value = ''] = HEADER_LINE.exec(line) ?? [];
    if (name === undefined || headers.has(name.toLowerCase())) throw new SyntaxError('malformed header');
    headers.set(name.toLowerCase(), value);
  }
  const disposition = headers.get('content-disposition') ?? '';
  const parameters = parametersOf(disposition);
  const name = parameters.get('name');
  if (name === undefined || !/^form-data *;/i.test(disposition)) throw new SyntaxError('a part without a name');
  const [, encodedName] = /^[^']*''([^']*)$/.exec(parameters.get('filename*') ?? '') ?? [];
  const fileName = encodedName === undefined ? parameters.get('filename') : decodeURIComponent(encodedName);
  if (fileName) return { name, fileName: fileName.replaceAll('\\"', '"') };
  if (!isWhole || namesOtherCharset(headers.get('content-type') ?? '')) return { name };
  const value = fromLatin1(part.slice(headEnd + 4));
  return { name, value: value.includes('\ufffd') ? undefined : textOf({ body: value }) };
}

function multipartFields(request: Request): FormField[] {
  const boundary = parametersOf(headerOf(request, 'content-type')).get('boundary');
  if (!boundary) return [];
  const [, ...parts] = `\r\n${latin1Of(request)}`.split(`\r\n--${boundary}`);
  const last = parts.pop() ?? '';
  const fields = parts.map((part) => fieldOfPart(part, true));
  if (last.startsWith('--')) return fields;
  if (!request.bodyTruncated) return [];
  return last.includes('\r\n\r\n') ? [...fields, fieldOfPart(last, false)] : fields;
}

/** Returns the named fields of a URL-encoded or multipart form. Any other body, or a broken form, has none. */
export function formFieldsOf(request: Request): FormField[] {
  const [type = ''] = headerOf(request, 'content-type').toLowerCase().split(';');
  const read = READERS.get(type.trim());
  // The journal has a compressed body only as it was sent.
  if (!read || headerOf(request, 'content-encoding')) return [];
  try {
    return read(request).filter(({ name }) => name !== '');
  } catch {
    return [];
  }
}

const READERS = new Map([
  ['application/x-www-form-urlencoded', urlEncodedFields],
  ['multipart/form-data', multipartFields],
]);
