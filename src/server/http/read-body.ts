import type { IncomingMessage, ServerResponse } from 'node:http';
import { NO_BODY } from '../../request/request.ts';

/**
 * Calls `done` with the body, at once if there is none, or with `undefined` as soon as it passes the limit.
 * If the client goes away first, `done` is never called. `onChunk` sees the parts as they come.
 */
export function readBody(
  request: IncomingMessage,
  response: ServerResponse,
  limit: number,
  done: (body: Buffer | undefined) => void,
  onChunk?: (chunk: Buffer) => void,
): void {
  const { headers } = request;
  const declared = Number(headers['content-length'] ?? 0);
  if (declared === 0 && headers['transfer-encoding'] === undefined) {
    done(NO_BODY);
    return;
  }
  if (declared > limit) {
    done(undefined);
    return;
  }
  if (/^100-continue$/i.test(headers.expect ?? '') && request.httpVersion !== '1.0') response.writeContinue();

  let chunks: Buffer[] = [];
  let size = 0;
  const onEnd = (): void => {
    // In HTTP/2 a request that was broken off ends too.
    if (!request.aborted) done(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  };
  const onData = (chunk: Buffer): void => {
    size += chunk.length;
    chunks.push(chunk);
    if (size <= limit) {
      onChunk?.(chunk);
      return;
    }
    chunks = [];
    request.off('data', onData).off('end', onEnd);
    done(undefined);
  };
  request.on('data', onData).on('end', onEnd);
}
