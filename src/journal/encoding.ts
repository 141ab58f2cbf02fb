import type { RawRequest } from '../request/request.ts';

// A request's head is stored as lines: method, URL, then each header's name and value. None contains a line feed.

const LINE_FEED = 10;
/** For text up to this length, a loop is faster than a call to `Buffer.write`. */
const SHORT_TEXT = 48;

export function headSize({ method, url, rawHeaders }: RawRequest): number {
  let size = method.length + url.length + 2;
  for (const text of rawHeaders) size += text.length + 1;
  return size;
}

function writeLine(text: string, page: Buffer, offset: number): number {
  const { length } = text;
  if (length > SHORT_TEXT) page.write(text, offset, length, 'latin1');
  else for (let index = 0; index < length; index++) page[offset + index] = text.charCodeAt(index);
  page[offset + length] = LINE_FEED;
  return offset + length + 1;
}

export function writeHead({ method, url, rawHeaders }: RawRequest, page: Buffer, start: number): void {
  let offset = writeLine(url, page, writeLine(method, page, start));
  for (const text of rawHeaders) offset = writeLine(text, page, offset);
}

export function readHead(page: Buffer, start: number, end: number): Omit<RawRequest, 'body'> {
  const [method = '', url = '', ...rawHeaders] = page.toString('latin1', start, end - 1).split('\n');
  return { method, url, rawHeaders };
}
