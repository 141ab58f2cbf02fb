// Node checks and joins a head anew for each response, and writes it as two pieces with the body. That takes longer than
// matching does. Our heads were checked when they were compiled, so the usual answer is handed over as one string.
import type { ServerResponse } from 'node:http';
import { STATUS_CODES } from 'node:http';
import { type HeaderLine, isNamed } from '../request/header-lines.ts';

/** Node acts on these, or adds its own in their place. */
const NODES_OWN = /^(?:connection|keep-alive|date|transfer-encoding|expect)$/i;
const isLength = isNamed('content-length');

/** The head up to the value of its Content-Length. `undefined` unless that is how Node would write it. */
export function openHeadOf(
  statusCode: number,
  statusMessage: string | undefined,
  headers: readonly HeaderLine[],
): string | undefined {
  if (statusCode < 200 || headers.some(([name]) => NODES_OWN.test(name))) return undefined;
  const lines = headers.filter((line) => !isLength(line)).map((line) => line.join(': '));
  const status = `HTTP/1.1 ${statusCode} ${statusMessage ?? STATUS_CODES[statusCode] ?? 'unknown'}`;
  return [status, ...lines, `${headers.find(isLength)?.[0] ?? 'Content-Length'}: `].join('\r\n');
}

let ending = { second: 0, text: '' };

function endOfHead(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== ending.second) {
    const date = new Date(1000 * second).toUTCString();
    ending = { second, text: ['', `Date: ${date}`, 'Connection: keep-alive', '', ''].join('\r\n') };
  }
  return ending.text;
}

/** False if the request is not of the usual kind, and then nothing has been sent. */
export function sendInOnePiece(response: ServerResponse, openHead: string, body: string): boolean {
  const { httpVersionMinor, method, headers } = response.req;
  if (httpVersionMinor !== 1 || method === 'HEAD' || !response.shouldKeepAlive || headers.expect !== undefined)
    return false;
  // This is where Node keeps a head that it has joined. Should that ever change, the check below fails.
  (response as ServerResponse & { _header: string })._header = openHead + body.length + endOfHead() + body;
  if (!response.headersSent) return false;
  response.end();
  return true;
}
