import { performance } from 'node:perf_hooks';
import { type Bytes, type Delivery, isStreamed, type MockResponse, piecesOf } from '../mock-response.ts';
import { writeHead } from './head.ts';
import type { PendingResponse } from './pending-response.ts';
import type { ResponseWriter } from './writer.ts';

/** A throttled body is sent in slices this far apart. */
const TICK_MS = 50;

/** Sends a response whose body is not streamed, in one call. */
export function sendAtOnce(response: MockResponse, writer: ResponseWriter): void {
  const { preparedHead, body } = response;
  if (preparedHead !== undefined && typeof body === 'string' && writer.sendPrepared(preparedHead, body)) return;
  writeHead(response, writer);
  writer.end(body as Bytes, response.trailers);
}

/** Sends a response that is delayed, throttled, streamed or faulty. The delay counts from `start`. */
export async function sendOverTime(response: MockResponse, pending: PendingResponse, start: number): Promise<void> {
  const { writer } = pending;
  const { delayMs = 0, bytesPerSecond, fault } = response.delivery ?? {};
  await pending.pauseUntil(start + delayMs);
  if (!fault && !bytesPerSecond && !isStreamed(response.body)) return sendAtOnce(response, writer);

  await pending.wait((resolve) => writer.whenReady(resolve));
  if (fault === 'hang') return pending.wait(() => {});
  if (fault === 'reset') return pending.abort();
  const { length } = response.body;
  if (fault === 'truncate') {
    // An empty body is announced as one byte, or nothing would be missing. A body of unknown length is cut after one.
    await sendUpTo(Math.floor((length ?? 2) / 2), length === 0 ? 1 : length, response, pending);
    // Without chunks, an orderly close would look like the proper end of such a body.
    if (length === undefined && !writer.supportsChunks) return pending.abort();
  }
  if (fault) return writer.break(fault);

  await sendUpTo(Number.POSITIVE_INFINITY, length, response, pending);
  writer.end(undefined, response.trailers);
}

/** Lengthens a delay by the time since `start`, for a response that had to wait for an upstream or for the test. */
export function delayedFromNow(delivery: Delivery, start: number): Delivery {
  return { ...delivery, delayMs: delivery.delayMs + performance.now() - start };
}

/** Sends a head that announces `length` bytes, and then at most `limit` bytes. */
async function sendUpTo(
  limit: number,
  length: number | undefined,
  response: MockResponse,
  pending: PendingResponse,
): Promise<void> {
  const { writer } = pending;
  const { body, delivery } = response;
  writeHead(response, writer, length);
  if (writer.isHeadRequest) return writer.end();
  // An empty write flushes the head. Node's `flushHeaders` would encode its bytes a second time.
  await pending.write(Buffer.alloc(0));

  const write = delivery?.bytesPerSecond ? throttled(pending, delivery.bytesPerSecond) : pending.write.bind(pending);
  let remaining = limit;
  for await (const piece of piecesOf(body)) {
    if (remaining <= 0) return;
    if (typeof piece === 'number') await pending.pauseUntil(performance.now() + piece);
    else if (piece.length > 0) {
      await write(piece.subarray(0, remaining));
      remaining -= piece.length;
    }
  }
}

function throttled(pending: PendingResponse, bytesPerSecond: number): (piece: Buffer) => Promise<void> {
  const sliceLength = Math.ceil((bytesPerSecond * TICK_MS) / 1000);
  let due = performance.now();
  return async (piece) => {
    for (let offset = 0; offset < piece.length; offset += sliceLength) {
      const slice = piece.subarray(offset, offset + sliceLength);
      // The schedule catches up after a late timer, but a long pause is not followed by a burst.
      due = Math.max(due, performance.now() - TICK_MS) + (1000 * slice.length) / bytesPerSecond;
      await pending.pauseUntil(due);
      await pending.write(slice);
    }
  };
}
