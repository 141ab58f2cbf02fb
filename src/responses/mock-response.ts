import type { IncomingMessage, ServerResponse } from 'node:http';
import { toWire } from '../lib/text/charset.ts';
import { type HeaderLine, isNamed } from '../request/header-lines.ts';
import type { Fault } from './definition.ts';
import { sendInOnePiece } from './one-piece.ts';

/** Node sends a string in one write with the head. Past this size, copying it costs more than that saves. */
const JOINED_WITH_HEAD = 16 * 1024;

/** A string has one character for each byte. */
export type Bytes = string | Buffer;

/** A body that is sent piece by piece. */
export interface StreamedBody {
  /** Unset if it is not known until the end. */
  readonly length: number | undefined;
  /** Its length is not announced, unless the mock or the client's version of HTTP asks for it. */
  readonly isChunked: boolean;
  /** A number is a pause in milliseconds. A buffer may be overwritten once the next piece is asked for. */
  pieces(): Iterable<Buffer | number> | AsyncIterable<Buffer | number>;
}

export type Body = Bytes | StreamedBody;

/** How an answer is sent, if not at once and in good order. */
export interface Delivery {
  delayMs: number;
  bytesPerSecond: number | undefined;
  fault: Fault | undefined;
}

export interface ResponseFields {
  statusCode: number;
  statusMessage?: string | undefined;
  headers: readonly HeaderLine[];
  body: Body;
  delivery?: Delivery | undefined;
}

export const isStreamed = (body: Body): body is StreamedBody => typeof body !== 'string' && !Buffer.isBuffer(body);
export const allowsBody = (statusCode: number): boolean => statusCode !== 204 && statusCode !== 304;
export const sendsHead = ({ delivery }: MockResponse): boolean => (delivery?.fault ?? 'truncate') === 'truncate';
export const bufferOf = (bytes: Bytes): Buffer => (typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : bytes);

/** Text as UTF-8, or a buffer, in the form that is quickest to send. */
export function bytesOf(content: string | Buffer): Bytes {
  if (typeof content !== 'string') return content.length > JOINED_WITH_HEAD ? content : content.toString('latin1');
  return content.length > JOINED_WITH_HEAD ? Buffer.from(content) : toWire(content);
}

const isLength = isNamed('content-length');
const isChunking = isNamed('transfer-encoding');
const isBuffering = isNamed('x-accel-buffering');
const isEventStream = (line: HeaderLine): boolean =>
  isNamed('content-type')(line) && /^text\/event-stream/i.test(line[1]);

/** Without this, nginx holds events back until its buffer is full. */
export const NO_BUFFERING: HeaderLine = ['X-Accel-Buffering', 'no'];

/** What is to be sent. A static mock has one for all its requests. */
export class MockResponse implements ResponseFields {
  readonly statusCode: number;
  readonly statusMessage: string | undefined;
  readonly headers: readonly HeaderLine[];
  readonly body: Body;
  readonly delivery: Delivery | undefined;
  /** It needs no more than `sendAtOnce`. */
  readonly isImmediate: boolean;
  /** Roughly the memory that it holds. */
  readonly size: number;
  readonly #openHead: string | undefined;

  /** `openHead` is that of its status and headers, where it has been worked out beforehand. */
  constructor({ statusCode, statusMessage, headers, body, delivery }: ResponseFields, openHead?: string) {
    this.#openHead = allowsBody(statusCode) ? openHead : undefined;
    this.statusCode = statusCode;
    this.statusMessage = statusMessage;
    this.headers = headers;
    this.body = allowsBody(statusCode) ? body : '';
    this.delivery = delivery;
    this.isImmediate = delivery === undefined && !isStreamed(this.body);
    this.size = headers.reduce((size, [name, value]) => size + name.length + value.length, this.body.length ?? 0);
  }

  with(changes: Partial<ResponseFields>): MockResponse {
    return new MockResponse({ ...this, ...changes });
  }

  writeHead(response: ServerResponse, length = this.body.length): void {
    const head = this.#headFor(response.req, length);
    if (this.statusMessage === undefined) response.writeHead(this.statusCode, head);
    else response.writeHead(this.statusCode, this.statusMessage, head);
  }

  sendAtOnce(response: ServerResponse): void {
    const { body } = this;
    if (this.#openHead !== undefined && typeof body === 'string' && sendInOnePiece(response, this.#openHead, body))
      return;
    this.writeHead(response);
    response.end(body, 'latin1');
  }

  /** Names and values in turn. The framing goes last, since Node re-encodes a Content-Disposition after a length. */
  #headFor(request: Pick<IncomingMessage, 'method' | 'httpVersion'>, length: number | undefined): string[] {
    const { statusCode, body } = this;
    const head: string[] = [];
    let declared: HeaderLine | undefined;
    let chunking: HeaderLine | undefined;
    for (const line of this.headers) {
      if (isChunking(line)) chunking ??= line;
      else if (!isLength(line)) head.push(line[0], line[1]);
      else if (/^\d{1,15}$/.test(line[1])) declared ??= line;
    }
    if (isStreamed(body) && this.headers.some(isEventStream) && !this.headers.some(isBuffering))
      head.push(...NO_BUFFERING);
    if ((!declared || length === undefined) && isStreamed(body) && body.isChunked)
      chunking ??= ['Transfer-Encoding', 'chunked'];

    const isHead = request.method === 'HEAD';
    if (isHead && declared && statusCode !== 204) head.push(...declared);
    else if (!allowsBody(statusCode)) return head;
    // HTTP/1.0 has no chunks.
    else if (chunking && !isHead && request.httpVersion !== '1.0') head.push(...chunking);
    else if (length !== undefined) head.push(declared?.[0] ?? 'Content-Length', String(length));
    return head;
  }
}
