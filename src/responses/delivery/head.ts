// Builds the head of a response: its own headers, and those that frame its body.
import { STATUS_CODES } from 'node:http';
import { type HeaderLine, isNamed } from '../../request/header-lines.ts';
import { allowsBody, isStreamed, type MockResponse } from '../mock-response.ts';
import type { ResponseWriter } from './writer.ts';

const isLength = isNamed('content-length');
const isChunking = isNamed('transfer-encoding');
const isBuffering = isNamed('x-accel-buffering');
const isEventStream = (line: HeaderLine): boolean =>
  isNamed('content-type')(line) && /^text\/event-stream/i.test(line[1]);

/** Without this header, nginx holds server-sent events back until its buffer is full. */
export const NO_BUFFERING: HeaderLine = ['X-Accel-Buffering', 'no'];

const CHUNKED: HeaderLine = ['Transfer-Encoding', 'chunked'];

/** Node acts on these headers, or adds its own in their place. */
const HANDLED_BY_NODE = /^(?:connection|keep-alive|date|transfer-encoding|expect)$/i;

/** Writes a head that announces a body of `length` bytes, or of an unknown length. */
export function writeHead(response: MockResponse, writer: ResponseWriter, length = response.body.length): void {
  const { statusCode, statusMessage, trailers } = response;
  writer.writeHead(statusCode, statusMessage, headersOf(response, writer, length), trailers !== undefined);
}

/** The framing headers go last, since Node re-encodes a Content-Disposition that follows a Content-Length. */
function headersOf(
  { statusCode, headers, body, trailers }: MockResponse,
  { isHeadRequest, supportsChunks }: ResponseWriter,
  length: number | undefined,
): string[] {
  const head: string[] = [];
  let declared: HeaderLine | undefined;
  let chunking: HeaderLine | undefined;
  for (const line of headers) {
    if (isChunking(line)) chunking ??= line;
    else if (!isLength(line)) head.push(line[0], line[1]);
    else if (/^\d{1,15}$/.test(line[1])) declared ??= line;
  }
  if (isStreamed(body) && headers.some(isEventStream) && !headers.some(isBuffering)) head.push(...NO_BUFFERING);
  if ((!declared || length === undefined) && isStreamed(body) && body.isChunked) chunking ??= CHUNKED;
  if (trailers && !isHeadRequest && supportsChunks) {
    head.push('Trailer', [...new Set(trailers.map(([name]) => name))].join(', '));
    chunking ??= CHUNKED;
  }

  if (isHeadRequest && declared && statusCode !== 204) head.push(...declared);
  else if (!allowsBody(statusCode)) return head;
  else if (chunking && !isHeadRequest && supportsChunks) head.push(...chunking);
  else if (length !== undefined) head.push(declared?.[0] ?? 'Content-Length', String(length));
  return head;
}

/**
 * Joins an HTTP/1.1 head at registration, up to the value of its Content-Length, so that no request has to.
 * Returns `undefined` if Node would write the head differently.
 */
export function prepareHead(
  statusCode: number,
  statusMessage: string | undefined,
  headers: readonly HeaderLine[],
): string | undefined {
  if (statusCode < 200 || headers.some(([name]) => HANDLED_BY_NODE.test(name))) return undefined;
  const lines = headers.filter((line) => !isLength(line)).map((line) => line.join(': '));
  const status = `HTTP/1.1 ${statusCode} ${statusMessage ?? STATUS_CODES[statusCode] ?? 'unknown'}`;
  return [status, ...lines, `${headers.find(isLength)?.[0] ?? 'Content-Length'}: `].join('\r\n');
}
