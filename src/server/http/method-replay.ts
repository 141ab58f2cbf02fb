import { type IncomingMessage, METHODS, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { TOKEN } from '../../text/token.ts';

// Node's parser refuses any method that it does not know, `get` in lower case too. When it does, the connection is
// handed to the server again, through a stream that puts a known method in its place. Other requests pay nothing.

export interface ParseError extends NodeJS.ErrnoException {
  rawPacket?: Buffer;
  bytesParsed?: number;
  reason?: string;
}

/** The parser also knows these, as the start of other protocols. */
const OTHER_METHODS =
  'PRI DESCRIBE ANNOUNCE SETUP PLAY PAUSE TEARDOWN GET_PARAMETER SET_PARAMETER REDIRECT RECORD FLUSH'.split(' ');
const KNOWN_METHODS = [...METHODS, ...OTHER_METHODS];
const MAX_METHOD_LENGTH = 256;
/** Each replay wraps the one before, so a connection is closed in good order after this many. */
const MAX_REPLAYS = 100;

class Replay extends Duplex {
  readonly depth: number;
  /** Until the first request on this stream has taken it. */
  method: string | undefined;
  readonly #origin: Duplex;
  /** What has arrived, while the method is not yet complete. */
  #head: Buffer | undefined = Buffer.alloc(0);

  constructor(origin: Duplex) {
    super({ decodeStrings: false });
    this.#origin = origin;
    this.depth = origin instanceof Replay ? origin.depth + 1 : 1;
  }

  start(received: Buffer): void {
    this.#receive(received);
    this.#origin
      .on('data', (chunk) => this.#receive(chunk))
      .on('end', () => this.push(null))
      .on('close', () => this.destroy())
      .resume();
    if (this.#origin.readableEnded) this.push(null);
  }

  #receive(chunk: Buffer): void {
    const bytes = this.#head ? this.#replaceMethod(Buffer.concat([this.#head, chunk])) : chunk;
    if (bytes && !this.push(bytes)) this.#origin.pause();
  }

  #replaceMethod(head: Buffer): Buffer | undefined {
    const text = head.toString('latin1', 0, MAX_METHOD_LENGTH + 1);
    const [method = '', rest] = text.split(' ', 2);
    const isToken = TOKEN.test(method) && method.length <= MAX_METHOD_LENGTH;
    this.#head = isToken && rest === undefined ? head : undefined;
    if (this.#head) return undefined;
    // What is no method goes to the parser as it is, to be refused for good.
    this.method = method;
    if (!isToken) return head;
    // The parser treats the response to HEAD differently.
    return Buffer.concat([
      Buffer.from(method.toUpperCase() === 'HEAD' ? 'HEAD' : 'POST'),
      head.subarray(method.length),
    ]);
  }

  override _read(): void {
    this.#origin.resume();
  }

  override _write(chunk: Buffer | string, encoding: BufferEncoding, done: (error?: Error | null) => void): void {
    this.#origin.write(chunk, encoding, done);
  }

  override _final(done: () => void): void {
    this.#origin.end(done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#origin.destroy();
    done(error);
  }
}

/** Where the refused request starts. The parser stopped after the part of it that a known method starts with. */
function startOfRequest({ code, rawPacket, bytesParsed = 0, reason }: ParseError): number | undefined {
  const before = rawPacket?.toString('latin1', Math.max(0, bytesParsed - 66_000), bytesParsed) ?? '';
  if (code === 'HPE_INVALID_CONSTANT' && reason?.startsWith('Invalid method')) {
    const line = new RegExp(`(?:${OTHER_METHODS.join('|')}) \\S+ HTTP/?$`).exec(before);
    return line ? bytesParsed - line[0].length : undefined;
  }
  if (code !== 'HPE_INVALID_METHOD' || !rawPacket) return undefined;
  let length = Math.min(before.length, 16);
  while (length > 0 && !KNOWN_METHODS.some((method) => method.startsWith(before.slice(-length)))) length--;
  return bytesParsed - length;
}

/** Takes over a connection whose request was refused only for its method. False if that was not the reason. */
export function replayMethod(server: Server, socket: Duplex, error: ParseError): boolean {
  const start = startOfRequest(error);
  if (start === undefined || !error.rawPacket || (socket instanceof Replay && socket.method !== undefined))
    return false;
  // The method's first letters came in an earlier packet and are gone. The rest would pass for another method.
  const { bytesRead, bytesWritten } = socket as Socket;
  if (start === 0 && bytesWritten === 0 && !responseOn(socket) && bytesRead > error.rawPacket.length) return false;

  const received = Buffer.from(error.rawPacket.subarray(start));
  // Listening for data is what makes Node's parser let go of the socket.
  socket.removeAllListeners('data').on('data', ignore).off('data', ignore).pause();
  afterResponses(socket, () => {
    const replay = new Replay(socket);
    server.emit('connection', replay);
    replay.start(received);
  });
  return true;
}

function ignore(): void {}

function responseOn(socket: Duplex): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}

/** Waits until the requests that were pipelined before this one have been answered. */
export function afterResponses(socket: Duplex, then: () => void): void {
  const response = responseOn(socket);
  if (socket.destroyed) return;
  if (response?.req.complete) response.once('close', () => setImmediate(afterResponses, socket, then));
  else then();
}

/** Gives a replayed request its own method back, in upper case. Returns the method as it was sent. */
export function restoreMethod(request: IncomingMessage, response: ServerResponse): string {
  const { socket } = request;
  if (!(socket instanceof Replay) || socket.method === undefined) return request.method as string;
  const { method } = socket;
  socket.method = undefined;
  request.method = method.toUpperCase();
  if (socket.depth >= MAX_REPLAYS) response.shouldKeepAlive = false;
  return method;
}
