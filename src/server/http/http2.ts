// The request and the response writer of HTTP/2.
import {
  constants,
  createServer,
  type IncomingHttpHeaders,
  type OutgoingHttpHeaders,
  type ServerHttp2Stream,
} from 'node:http2';
import type { Socket } from 'node:net';
import { escapeBytes } from '../../lib/text/percent.ts';
import { type HeaderLine, isHopByHop, linesOf } from '../../request/header-lines.ts';
import type { ConnectionFault, ResponseWriter } from '../../responses/delivery/writer.ts';
import type { Bytes } from '../../responses/mock-response.ts';
import type { Handler, IncomingRequest } from './incoming.ts';
import { Problem } from './problem.ts';
import { MAX_HEAD_BYTES } from './request-line.ts';

/** Node refuses a second line of many standard headers, so the values of all but these are joined into one line. */
const MAY_REPEAT = /^(?:set-cookie|link|vary|via|warning|(?:www|proxy)-authenticate|x-(?!content-type-options).*)$/;

const LIMITS = {
  // Past this many megabytes a connection refuses new streams, and a few large bodies exceed Node's default.
  maxSessionMemory: 1024,
  maxHeaderListPairs: 4096,
  maxSendHeaderBlockLength: 16 * MAX_HEAD_BYTES,
  settings: { maxHeaderListSize: MAX_HEAD_BYTES },
};

export function serveHttp2(socket: Socket, handle: Handler): void {
  const onStream = (stream: ServerHttp2Stream, headers: IncomingHttpHeaders, _: number, raw: string[] = []): void => {
    // A broken stream also closes, which is what the pipeline listens for.
    stream.on('error', () => {});
    handle(new Http2Request(stream, headers, raw, socket), new Http2Writer(stream, headers[':method'] === 'HEAD'));
  };
  createServer(LIMITS).on('stream', onStream).emit('connection', socket);
}

class Http2Request implements IncomingRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly rawHeaders: string[];
  readonly socket: Socket;
  readonly body: ServerHttp2Stream;

  /** Rules see the same headers in every protocol: a Host in place of the pseudo-headers, and cookies on one line. */
  constructor(stream: ServerHttp2Stream, headers: IncomingHttpHeaders, rawHeaders: string[], socket: Socket) {
    const { ':method': method = '', ':path': path = '', ':authority': host = headers.host, cookie } = headers;
    const lines = linesOf(rawHeaders).filter(([name]) => !/^(?::|host$|cookie$)/.test(name));
    if (cookie !== undefined) lines.push(['cookie', cookie]);
    this.method = method;
    this.url = escapeBytes(path);
    this.headers = Object.assign(headers, { host });
    this.rawHeaders = ['host', host ?? '', ...lines.flat()];
    this.socket = socket;
    this.body = stream;
    // Node resets a stream that nobody has read once its response is written, even if END_STREAM has yet to be sent.
    if (this.bodyLength === 0) stream.resume();
  }

  get bodyLength(): number | undefined {
    const declared = this.headers['content-length'];
    return declared === undefined && !this.body.endAfterHeaders ? undefined : Number(declared ?? 0);
  }

  /** A client that sent Expect may be holding its body back. */
  get isSending(): boolean {
    return !this.body.readableEnded && !this.body.destroyed && !this.isAborted && !this.headers.expect;
  }

  get isAborted(): boolean {
    return this.body.aborted;
  }

  writeContinue(): void {
    if (!this.body.destroyed && !this.body.closed) this.body.additionalHeaders({ ':status': 100 });
  }
}

/** Converts header or trailer lines to the form that Node takes. HTTP/2 forbids hop-by-hop ones, so they are dropped. */
function fieldsOf(lines: readonly HeaderLine[]): OutgoingHttpHeaders {
  const values = new Map<string, string[]>();
  for (const [written, value] of lines) {
    const name = written.toLowerCase();
    if (name === 'proxy-authenticate' || !isHopByHop(name))
      values.set(name, [...(values.get(name) ?? []), value.trim()]);
  }
  return Object.fromEntries(
    Array.from(values, ([name, list]) => [name, MAY_REPEAT.test(name) ? list : list.join(', ')]),
  );
}

class Http2Writer implements ResponseWriter {
  readonly isHeadRequest: boolean;
  readonly supportsChunks = true;
  readonly #stream: ServerHttp2Stream;
  #trailers: readonly HeaderLine[] | undefined;

  constructor(stream: ServerHttp2Stream, isHeadRequest: boolean) {
    this.#stream = stream;
    this.isHeadRequest = isHeadRequest;
  }

  get isHeadSent(): boolean {
    return this.#stream.headersSent;
  }

  get isClosed(): boolean {
    return this.#stream.destroyed;
  }

  /** HTTP/2 has no status text, so that is dropped. */
  writeHead(statusCode: number, _statusMessage: string | undefined, lines: string[], hasTrailers = false): void {
    if (statusCode > 599) throw new Problem(500, `HTTP/2 has no status ${statusCode}. Use one up to 599, or HTTP/1.1.`);
    const stream = this.#stream;
    if (this.isClosed || stream.closed) return;
    const headers = fieldsOf(linesOf(lines));
    // Node sends no body with a 205.
    if (statusCode === 205) delete headers['content-length'];
    headers[':status'] = statusCode;
    if (hasTrailers) stream.once('wantTrailers', () => stream.sendTrailers(fieldsOf(this.#trailers ?? [])));
    stream.respond(headers, { waitForTrailers: hasTrailers });
  }

  /** Node ends the stream with the head if the response cannot have a body. Any body is then dropped. */
  write(bytes: Buffer, done: (error?: Error | null) => void): void {
    if (this.#stream.writableEnded) process.nextTick(done);
    else this.#stream.write(bytes, done);
  }

  end(body?: Bytes, trailers?: readonly HeaderLine[]): void {
    this.#trailers = trailers;
    if (!this.#stream.writableEnded) this.#stream.end(body, 'latin1');
  }

  sendPrepared(): boolean {
    return false;
  }

  break(fault: ConnectionFault): void {
    if (this.isClosed) return;
    if (fault === 'close') this.#stream.close(constants.NGHTTP2_CANCEL);
    else if (fault === 'garbage') this.#stream.close(constants.NGHTTP2_PROTOCOL_ERROR);
    // Destroying sends INTERNAL_ERROR. `close` would first end the body properly.
    else this.#stream.destroy(new Error('the response was broken off'));
  }

  /** The connection is shared with other streams, so it stays open. */
  disableKeepAlive(): void {}

  whenReady(callback: () => void): void {
    callback();
  }

  whenFlushed(callback: (isWhole: boolean) => void): void {
    const stream = this.#stream;
    if (stream.destroyed || stream.writableLength === 0) callback(!stream.destroyed);
    else stream.once('close', () => callback(stream.writableFinished));
  }

  onClose(listener: () => void): void {
    this.#stream.on('close', listener);
  }

  offClose(listener: () => void): void {
    this.#stream.off('close', listener);
  }
}
