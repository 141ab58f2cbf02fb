// The request and the response writer of HTTP/1.0 and HTTP/1.1.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { sendJoined } from '../../lib/private-apis/node-http.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { ConnectionFault, ResponseWriter } from '../../responses/delivery/writer.ts';
import type { Bytes } from '../../responses/mock-response.ts';
import type { IncomingRequest } from './incoming.ts';

/** No client takes these bytes for the start of a response. */
const GARBAGE = Buffer.from('\x00\xff\xfe\x01 this is not HTTP \x7f\x80\x00\r\n\r\n', 'latin1');

export class Http1Request implements IncomingRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly rawHeaders: string[];
  readonly socket: Socket;
  readonly body: IncomingMessage;
  /** Node's own response object, which the control API hands to Fastify. */
  readonly response: ServerResponse;

  constructor(response: ServerResponse, method = response.req.method as string) {
    const { req: message } = response;
    this.method = method;
    this.url = message.url as string;
    this.headers = message.headers;
    this.rawHeaders = message.rawHeaders;
    this.socket = message.socket;
    this.body = message;
    this.response = response;
  }

  get bodyLength(): number | undefined {
    return this.headers['transfer-encoding'] === undefined ? Number(this.headers['content-length'] ?? 0) : undefined;
  }

  get isSending(): boolean {
    return !this.body.complete && !this.body.destroyed;
  }

  get isAborted(): boolean {
    return this.body.aborted;
  }

  writeContinue(): void {
    if (this.body.httpVersion !== '1.0') this.response.writeContinue();
  }
}

export class Http1Writer implements ResponseWriter {
  readonly #response: ServerResponse;
  readonly #socket: Socket;

  constructor(response: ServerResponse) {
    this.#response = response;
    this.#socket = response.req.socket;
  }

  get isHeadRequest(): boolean {
    return this.#response.req.method === 'HEAD';
  }

  get supportsChunks(): boolean {
    return this.#response.req.httpVersion !== '1.0';
  }

  get isHeadSent(): boolean {
    return this.#response.headersSent;
  }

  get isClosed(): boolean {
    return this.#socket.destroyed;
  }

  writeHead(statusCode: number, statusMessage: string | undefined, headers: string[]): void {
    if (statusMessage === undefined) this.#response.writeHead(statusCode, headers);
    else this.#response.writeHead(statusCode, statusMessage, headers);
  }

  write(bytes: Buffer, done: (error?: Error | null) => void): void {
    this.#response.write(bytes, done);
  }

  end(body?: Bytes, trailers?: readonly HeaderLine[]): void {
    if (trailers) this.#response.addTrailers(trailers as [string, string][]);
    this.#response.end(body, 'latin1');
  }

  sendPrepared(head: string, body: string): boolean {
    const response = this.#response;
    const { httpVersionMinor, method, headers } = response.req;
    const isUsual = httpVersionMinor === 1 && method !== 'HEAD' && response.shouldKeepAlive && !headers.expect;
    return isUsual && sendJoined(response, head + body.length + endOfHead() + body);
  }

  break(fault: ConnectionFault): void {
    const socket = this.#socket;
    if (socket.destroyed) return;
    if (fault === 'garbage') socket.write(GARBAGE);
    if (fault !== 'reset') socket.end(() => socket.destroy());
    // A socket that is already shutting down cannot be reset.
    else if (socket.writableEnded) socket.destroy();
    else socket.resetAndDestroy();
  }

  disableKeepAlive(): void {
    this.#response.shouldKeepAlive = false;
  }

  whenReady(callback: () => void): void {
    if (this.#response.socket) callback();
    else this.#response.once('socket', () => callback());
  }

  whenFlushed(callback: (isWhole: boolean) => void): void {
    const settle = (): void => {
      this.#response.off('finish', settle);
      this.offClose(settle);
      callback(!this.isClosed);
    };
    if (this.isClosed || this.#socket.writableLength === 0) callback(!this.isClosed);
    else {
      this.onClose(settle);
      this.#response.prependOnceListener('finish', settle);
    }
  }

  /** Listens to the socket, because Node never tells a pipelined response that awaits its turn of a close. */
  onClose(listener: () => void): void {
    this.#socket.setMaxListeners(0).on('close', listener);
  }

  offClose(listener: () => void): void {
    this.#socket.off('close', listener);
  }
}

let cachedEnd = { second: 0, text: '' };

/** Returns the headers that Node would add, and the blank line. They change once a second. */
function endOfHead(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== cachedEnd.second) {
    const date = new Date(1000 * second).toUTCString();
    cachedEnd = { second, text: ['', `Date: ${date}`, 'Connection: keep-alive', '', ''].join('\r\n') };
  }
  return cachedEnd.text;
}
