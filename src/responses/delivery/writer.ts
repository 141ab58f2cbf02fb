import type { HeaderLine } from '../../request/header-lines.ts';
import type { Fault } from '../definition.ts';
import type { Bytes } from '../mock-response.ts';

/** The faults that break a connection. `hang` leaves it open. */
export type ConnectionFault = Exclude<Fault, 'hang'>;

/**
 * Where one response goes. Each protocol implements this in `server/http`. In HTTP/2, "connection" means the response's
 * own stream, since other requests share the socket.
 */
export interface ResponseWriter {
  /** A response to HEAD has headers but no body. */
  readonly isHeadRequest: boolean;
  /** False for HTTP/1.0, where only closing the connection can end a body of unknown length. */
  readonly supportsChunks: boolean;
  readonly isHeadSent: boolean;
  readonly isClosed: boolean;

  /** `headers` has names and values in turn. `hasTrailers` must be true if `end` will be given trailers. */
  writeHead(statusCode: number, statusMessage: string | undefined, headers: string[], hasTrailers?: boolean): void;
  /** Calls `done` when the kernel has taken the bytes, so that a slow client holds the sender back. */
  write(bytes: Buffer, done: (error?: Error | null) => void): void;
  /** HTTP/1 sends the trailers only if the head has announced a chunked body. A response to HEAD has none. */
  end(body?: Bytes, trailers?: readonly HeaderLine[]): void;
  /** Sends a whole response from the result of `prepareHead`. Returns false, with nothing sent, if it cannot. */
  sendPrepared(head: string, body: string): boolean;
  break(fault: ConnectionFault): void;
  /** Tells the client to use a new connection for its next request. */
  disableKeepAlive(): void;

  /** Calls back when the responses that were pipelined before this one have been sent. */
  whenReady(callback: () => void): void;
  /** After `end`, reports whether the kernel took the whole response before the connection closed. */
  whenFlushed(callback: (isWhole: boolean) => void): void;
  onClose(listener: () => void): void;
  offClose(listener: () => void): void;
}
