import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers';
import { responseOn } from '../../lib/private-apis/node-http.ts';
import { type ParseError, repairLine, startOfRequest } from './request-line.ts';

// When Node's parser refuses a request line that can be repaired, the connection is handed to the server again, through
// a stream that repairs the line. Other requests are not slowed down.

/** Each repair wraps the stream of the one before, so a connection is closed gracefully after this many. */
const MAX_REPAIRS = 100;

class RepairedStream extends Duplex {
  readonly depth: number;
  /** The method as the client sent it, until `restoreMethod` has given it to the stream's first request. */
  method: string | undefined;
  readonly #source: Duplex;
  /** The bytes received so far, or `undefined` once the first line is complete. */
  #head: Buffer | undefined = Buffer.alloc(0);

  constructor(source: Duplex) {
    super({ decodeStrings: false });
    this.#source = source;
    this.depth = source instanceof RepairedStream ? source.depth + 1 : 1;
  }

  start(received: Buffer): void {
    this.#receive(received);
    this.#source
      .on('data', (chunk) => this.#receive(chunk))
      .on('end', () => this.push(null))
      .on('close', () => this.destroy())
      .resume();
    if (this.#source.readableEnded) this.push(null);
  }

  #receive(chunk: Buffer): void {
    const bytes = this.#head ? this.#repair(Buffer.concat([this.#head, chunk])) : chunk;
    if (bytes && !this.push(bytes)) this.#source.pause();
  }

  #repair(received: Buffer): Buffer | undefined {
    const repaired = repairLine(received);
    this.#head = repaired ? undefined : received;
    this.method = repaired?.method;
    return repaired?.bytes;
  }

  /** Resets the underlying socket, for the fault `reset`. */
  resetAndDestroy(): void {
    (this.#source as Socket).resetAndDestroy();
    this.destroy();
  }

  override _read(): void {
    this.#source.resume();
  }

  override _write(chunk: Buffer | string, encoding: BufferEncoding, done: (error?: Error | null) => void): void {
    this.#source.write(chunk, encoding, done);
  }

  override _final(done: () => void): void {
    this.#source.end(done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#source.destroy();
    done(error);
  }
}

/** Parses a refused request again with a repaired request line. Returns false if the line cannot be repaired. */
export function reparseRequest(server: Server, socket: Duplex, error: ParseError): boolean {
  const start = startOfRequest(error);
  if (start === undefined || !error.rawPacket || (socket instanceof RepairedStream && socket.method !== undefined))
    return false;
  // The method's first letters came in an earlier packet and are gone. The rest would pass for another method.
  const { bytesRead, bytesWritten } = socket as Socket;
  if (start === 0 && bytesWritten === 0 && !responseOn(socket) && bytesRead > error.rawPacket.length) return false;

  const received = Buffer.from(error.rawPacket.subarray(start));
  // Listening for data is what makes Node's parser let go of the socket.
  socket.removeAllListeners('data').on('data', ignore).off('data', ignore).pause();
  afterResponses(socket, () => {
    const repaired = new RepairedStream(socket);
    server.emit('connection', repaired);
    repaired.start(received);
  });
  return true;
}

function ignore(): void {}

/** Waits until the requests that were pipelined before this one have been answered. */
export function afterResponses(socket: Duplex, then: () => void): void {
  const response = responseOn(socket);
  if (socket.destroyed) return;
  if (response?.req.complete) response.once('close', () => setImmediate(afterResponses, socket, then));
  else then();
}

/** Restores a repaired request's real method, in upper case. Returns the method as the client spelled it. */
export function restoreMethod(request: IncomingMessage, response: ServerResponse): string {
  const { socket } = request;
  if (!(socket instanceof RepairedStream) || socket.method === undefined) return request.method as string;
  const { method } = socket;
  socket.method = undefined;
  request.method = method.toUpperCase();
  if (socket.depth >= MAX_REPAIRS) response.shouldKeepAlive = false;
  return method;
}
