import { mediaTypeOf } from './media-type.ts';
import { type Read, Unreadable } from './unreadable.ts';

const MAX_PARTS = 10_000;

/** One part of a multipart body of any kind, byte for byte. */
export interface Part {
  /** Header names and values, alternating. */
  rawHeaders: string[];
  body: Buffer;
}

export function boundaryOf(contentType: string): string | undefined {
  const [, quoted, bare] = /;\s*boundary=(?:"([^"]*)"|([^;\s]*))/i.exec(contentType) ?? [];
  return quoted ?? bare;
}

/** Parses a part. `bytes` starts at the line break after the part's boundary. */
function partOf(bytes: Buffer): Part | undefined {
  const headEnd = bytes.indexOf('\r\n\r\n');
  if (headEnd === -1) return undefined;
  const [, ...lines] = bytes.toString('latin1', 0, headEnd).split(/\r\n(?![ \t])/);
  const rawHeaders = lines.flatMap((line) => {
    const colon = line.indexOf(':');
    return colon === -1 ? [] : [line.slice(0, colon), line.slice(colon + 1).trim()];
  });
  return { rawHeaders, body: bytes.subarray(headEnd + 4) };
}

export function parseParts(bytes: Buffer, contentType: string): Read<Part[]> {
  const boundary = mediaTypeOf(contentType).startsWith('multipart/') && boundaryOf(contentType);
  if (!boundary) return new Unreadable('no multipart body');
  const delimiter = `\r\n--${boundary}`;
  const parts: Part[] = [];
  // The first boundary needs no line break before it.
  let start = bytes.indexOf(delimiter.slice(2)) + delimiter.length - 2;
  while (bytes.toString('latin1', start, start + 2) !== '--') {
    if (parts.length === MAX_PARTS) return new Unreadable(`a body of more than ${MAX_PARTS} parts`, true);
    const end = bytes.indexOf(delimiter, start);
    // An empty part may share its blank line with the next boundary.
    const part =
      end === -1 ? undefined : (partOf(bytes.subarray(start, end)) ?? partOf(bytes.subarray(start, end + 2)));
    if (!part) return new Unreadable('a broken multipart body');
    parts.push(part);
    start = end + delimiter.length;
  }
  return parts;
}
