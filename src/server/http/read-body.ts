import type { IncomingMessage, ServerResponse } from 'node:http';

export const NO_BODY: Buffer = Buffer.alloc(0);

/**
 * Calls `done` with the body, at once if there is none, or with `undefined` as soon as it passes the limit.
 * If the client goes away first, `done` is never called.
 */
export function readBody(
  request: IncomingMessage,
  response: ServerResponse,
  limit: number,
  done: (body: Buffer | undefined) => void,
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
  if (headers.expect !== undefined && request.httpVersionMinor > 0) response.writeContinue();

  let chunks: Buffer[] = [];
  let size = 0;
  const onEnd = (): void => done(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  const onData = (chunk: Buffer): void => {
    size += chunk.length;
    chunks.push(chunk);
    if (size <= limit) return;
    chunks = [];
    request.off('data', onData).off('end', onEnd);
    done(undefined);
  };
  request.on('data', onData).on('end', onEnd);
}
