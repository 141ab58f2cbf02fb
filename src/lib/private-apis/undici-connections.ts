import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

// Undici reports connection events too coarsely for a proxy, so this file watches each of its sockets directly.

const REQUEST_SENT = 'undici:client:sendHeaders';
const INTERIM_HEAD = /^HTTP\/1\.[01] 1\d\d/;
const STATUS_START = 'HTTP/1.1 '.length;
const STATUS_END = STATUS_START + 3;

/** An error of a connection to an upstream. */
export interface ConnectionError extends NodeJS.ErrnoException {
  /** True if a reused keep-alive connection ended before any byte of this request's response. */
  isStale?: boolean;
  /** True if a TLS connection ended before any response, as in TLS 1.3 when the client certificate is rejected. */
  followsHandshake?: boolean;
}

interface Progress {
  requestCount: number;
  bytesReadBeforeRequest: number;
  awaitsHead: boolean;
}

/**
 * Undici drops the connection at a `100 Continue`, but skips every other interim response. So this changes each 100 at
 * the start of the bytes to a 102. Returns true if the final response has not begun yet.
 */
function replaceContinue(bytes: Buffer): boolean {
  for (let start = 0; INTERIM_HEAD.test(bytes.toString('latin1', start, start + STATUS_END)); ) {
    const status = start + STATUS_START;
    if (bytes.toString('latin1', status, status + 3) === '100') bytes.write('102', status, 'latin1');
    const blankLine = bytes.indexOf('\r\n\r\n', start);
    if (blankLine === -1) return false;
    start = blankLine + 4;
    if (start === bytes.length) return true;
  }
  return false;
}

/** Watches the connections that one server has to its upstreams. */
export class ConnectionWatcher {
  readonly #progress = new WeakMap<Socket, Progress>();

  constructor() {
    subscribe(REQUEST_SENT, this.#onRequest);
  }

  /** Must be called before undici gets the socket. */
  watch(socket: Socket): void {
    const progress: Progress = { requestCount: 0, bytesReadBeforeRequest: 0, awaitsHead: false };
    this.#progress.set(socket, progress);
    socket.prependListener('readable', () => {
      const bytes: Buffer | null = progress.awaitsHead ? socket.read() : null;
      if (!bytes) return;
      progress.awaitsHead = replaceContinue(bytes);
      socket.unshift(bytes);
    });
    socket.prependListener('error', (error: ConnectionError) => {
      // Undici takes ECONNRESET for the proper end of a body that has no length. Under another code it is a failure.
      if (error.code === 'ECONNRESET') error.code = 'RESET';
      const wasEnded = error.code === 'RESET' || error.code === 'EPIPE' || error.code === 'UND_ERR_SOCKET';
      error.isStale = wasEnded && progress.requestCount > 1 && socket.bytesRead === progress.bytesReadBeforeRequest;
      error.followsHandshake = wasEnded && 'encrypted' in socket && socket.bytesRead === 0;
    });
  }

  close(): void {
    unsubscribe(REQUEST_SENT, this.#onRequest);
  }

  readonly #onRequest = (message: unknown): void => {
    const { socket } = message as { socket: Socket };
    const progress = this.#progress.get(socket);
    if (!progress) return;
    progress.requestCount++;
    progress.bytesReadBeforeRequest = socket.bytesRead;
    progress.awaitsHead = true;
  };
}
