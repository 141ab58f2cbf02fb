import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { NO_BODY } from '../../request/request.ts';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';

/** A request whose head has arrived and whose body is still to be read. Each protocol implements this. */
export interface IncomingRequest {
  /** The method as the client spelled it. */
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  /** The headers' names and values in turn, as they were sent. */
  readonly rawHeaders: string[];
  readonly socket: Socket;
  readonly body: Readable;
  /** The declared length: 0 if there is no body, and `undefined` if the length is not known. */
  readonly bodyLength: number | undefined;
  /** True while more of the body may come. */
  readonly isSending: boolean;
  readonly isAborted: boolean;
  /** Sends `100 Continue`. */
  writeContinue(): void;
}

export type Handler<Request = IncomingRequest> = (request: Request, writer: ResponseWriter) => void;

/**
 * Calls `done` with the body, at once if there is none, or with `undefined` as soon as the body passes the limit.
 * If the client leaves first, `done` is never called. `onChunk` gets the body's chunks as they arrive.
 */
export function readBody(
  request: IncomingRequest,
  limit: number,
  done: (body: Buffer | undefined) => void,
  onChunk?: (chunk: Buffer) => void,
): void {
  const { bodyLength, body } = request;
  if (bodyLength !== undefined && (bodyLength === 0 || bodyLength > limit)) {
    done(bodyLength === 0 ? NO_BODY : undefined);
    return;
  }
  if (/^100-continue$/i.test(request.headers.expect ?? '')) request.writeContinue();

  let chunks: Buffer[] = [];
  let size = 0;
  const onEnd = (): void => {
    // In HTTP/2, the body of an aborted request ends too.
    if (!request.isAborted) done(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  };
  const onData = (chunk: Buffer): void => {
    size += chunk.length;
    chunks.push(chunk);
    if (size <= limit) {
      onChunk?.(chunk);
      return;
    }
    chunks = [];
    body.off('data', onData).off('end', onEnd);
    done(undefined);
  };
  body.on('data', onData).on('end', onEnd);
}
