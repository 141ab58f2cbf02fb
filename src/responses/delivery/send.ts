import { performance } from 'node:perf_hooks';
import { breakLine } from '../line.ts';
import { bufferOf, isStreamed, type MockResponse } from '../mock-response.ts';
import type { PendingResponse } from './pending-response.ts';

/** A throttled body is sent in slices this far apart. */
const TICK_MS = 50;

/** Sends an answer that is delayed, throttled, streamed or faulty. Its delay counts from `start`. */
export async function deliver(answer: MockResponse, pending: PendingResponse, start: number): Promise<void> {
  const { response, line } = pending;
  const { delayMs = 0, bytesPerSecond, fault } = answer.delivery ?? {};
  await pending.pauseUntil(start + delayMs);
  if (!fault && !bytesPerSecond && !isStreamed(answer.body)) return answer.sendAtOnce(response);

  await pending.turn();
  if (fault === 'hang') return pending.wait(() => {});
  if (fault === 'reset') return pending.abort();
  const { length } = answer.body;
  // An empty body is announced as one byte, or there would be nothing to miss. Of an unknown length, one byte is sent.
  if (fault === 'truncate') await sendUpTo(Math.floor((length ?? 2) / 2), length === 0 ? 1 : length, answer, pending);
  // In HTTP/1.0, a close is how a body of unknown length ends.
  if (fault === 'truncate' && length === undefined && response.req.httpVersion === '1.0') return pending.abort();
  if (fault) return breakLine(line, fault);

  await sendUpTo(Number.POSITIVE_INFINITY, length, answer, pending);
  response.end();
}

/** Sends a head that announces `length` bytes, and at most `limit` of them. */
async function sendUpTo(
  limit: number,
  length: number | undefined,
  answer: MockResponse,
  pending: PendingResponse,
): Promise<void> {
  const { response } = pending;
  const { body, delivery } = answer;
  answer.writeHead(response, length);
  if (response.req.method === 'HEAD') return void response.end();
  // This flushes the head. `flushHeaders` would encode its bytes a second time.
  await pending.write(Buffer.alloc(0));

  const write = delivery?.bytesPerSecond ? throttled(pending, delivery.bytesPerSecond) : pending.write.bind(pending);
  let room = limit;
  for await (const piece of isStreamed(body) ? body.pieces() : [bufferOf(body)]) {
    if (room <= 0) return;
    if (typeof piece === 'number') await pending.pauseUntil(performance.now() + piece);
    else if (piece.length > 0) {
      await write(piece.subarray(0, room));
      room -= piece.length;
    }
  }
}

function throttled(pending: PendingResponse, bytesPerSecond: number): (piece: Buffer) => Promise<void> {
  const sliceLength = Math.ceil((bytesPerSecond * TICK_MS) / 1000);
  let due = performance.now();
  return async (piece) => {
    for (let offset = 0; offset < piece.length; offset += sliceLength) {
      const slice = piece.subarray(offset, offset + sliceLength);
      // A late timer is made up for, but a pause earns no burst.
      due = Math.max(due, performance.now() - TICK_MS) + (1000 * slice.length) / bytesPerSecond;
      await pending.pauseUntil(due);
      await pending.write(slice);
    }
  };
}
