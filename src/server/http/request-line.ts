import { METHODS } from 'node:http';
import { escapeBytes } from '../../lib/text/percent.ts';
import { TOKEN } from '../../lib/text/token.ts';

// Repairs the two things that real clients send in a request line and that Node's parser refuses: an unknown method,
// which includes a lower-case `get`, and non-ASCII bytes in the URL.

export interface ParseError extends NodeJS.ErrnoException {
  rawPacket?: Buffer;
  bytesParsed?: number;
  reason?: string;
}

/** Node's parser also recognizes these methods, which belong to other protocols. */
const OTHER_METHODS =
  'PRI DESCRIBE ANNOUNCE SETUP PLAY PAUSE TEARDOWN GET_PARAMETER SET_PARAMETER REDIRECT RECORD FLUSH'.split(' ');
const KNOWN_METHODS = [...METHODS, ...OTHER_METHODS];
const MAX_METHOD_LENGTH = 256;
export const MAX_HEAD_BYTES = 64 * 1024;

/** Returns the offset in the packet at which the refused request starts, or `undefined` if it cannot be repaired. */
export function startOfRequest({ code, rawPacket, bytesParsed = 0, reason }: ParseError): number | undefined {
  if (!rawPacket) return undefined;
  const before = rawPacket.toString('latin1', Math.max(0, bytesParsed - MAX_HEAD_BYTES), bytesParsed);
  if (code === 'HPE_INVALID_METHOD') {
    // The parser stopped after the part that a known method starts with.
    let length = Math.min(before.length, 16);
    while (length > 0 && !KNOWN_METHODS.some((method) => method.startsWith(before.slice(-length)))) length--;
    return bytesParsed - length;
  }
  const isForeignMethod = code === 'HPE_INVALID_CONSTANT' && reason?.startsWith('Invalid method');
  const isRawText =
    code === 'HPE_INVALID_URL' && rawPacket.subarray(bytesParsed, bytesParsed + 2).some((byte) => byte > 127);
  if (!isForeignMethod && !isRawText) return undefined;
  const line = new RegExp(`(?:${KNOWN_METHODS.join('|')}) [!-~]*(?: HTTP/?)?$`).exec(before);
  return line ? bytesParsed - line[0].length : undefined;
}

/**
 * Returns the bytes with a first line that the parser accepts, and the method as it was sent. Returns `undefined` if
 * the line is incomplete. A line that cannot be repaired is left as it is, for the parser to refuse.
 */
export function repairLine(received: Buffer): { method: string; bytes: Buffer } | undefined {
  const lineEnd = received.indexOf('\n');
  const line = received.toString('latin1', 0, lineEnd === -1 ? received.length : lineEnd);
  const [method = ''] = line.split(' ', 1);
  if (!TOKEN.test(method) || method.length > MAX_METHOD_LENGTH) return { method, bytes: received };
  if (lineEnd === -1 && line.length <= MAX_HEAD_BYTES) return undefined;
  // The parser treats the response to HEAD differently.
  const placeholder = method.toUpperCase() === 'HEAD' ? 'HEAD' : 'POST';
  const rest = escapeBytes(line.slice(method.length));
  return { method, bytes: Buffer.concat([Buffer.from(placeholder + rest, 'latin1'), received.subarray(line.length)]) };
}
