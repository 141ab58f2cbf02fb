import { performance } from 'node:perf_hooks';
import { breakLine } from '../line.ts';
import { type Answer, bufferOf, isFlow } from '../mock-response.ts';
import type { Flight } from './pending-response.ts';

/** A throttled body is sent in slices this far apart. */
const TICK_MS = 50;

/** Sends an answer that is delayed, throttled, streamed or faulty. Its delay counts from `start`. */
export async function deliver(answer: Answer, flight: Flight, start: number): Promise<void> {
  const { response, line } = flight;
  const { delayMs = 0, bytesPerSecond, fault } = answer.delivery ?? {};
  await flight.pauseUntil(start + delayMs);
  if (!fault && !bytesPerSecond && !isFlow(answer.body)) return answer.sendAtOnce(response);

  await flight.turn();
  if (fault === 'hang') return flight.wait(() => {});
  if (fault === 'reset') return flight.abort();
  const { length } = answer.body;
  // An empty body is announced as one byte, or there would be nothing to miss. Of an unknown length, one byte is sent.
  if (fault === 'truncate') await sendUpTo(Math.floor((length ?? 2) / 2), length === 0 ? 1 : length, answer, flight);
  // In HTTP/1.0, a close is how a body of unknown length ends.
  if (fault === 'truncate' && length === undefined && response.req.httpVersion === '1.0') return flight.abort();
  if (fault) return breakLine(line, fault);

  await sendUpTo(Number.POSITIVE_INFINITY, length, answer, flight);
  response.end();
}

/** Sends a head that announces `length` bytes, and at most `limit` of them. */
async function sendUpTo(limit: number, length: number | undefined, answer: Answer, flight: Flight): Promise<void> {
  const { response } = flight;
  const { body, delivery } = answer;
  answer.writeHead(response, length);
  if (response.req.method === 'HEAD') return void response.end();
  // This flushes the head. `flushHeaders` would encode its bytes a second time.
  await flight.write(Buffer.alloc(0));

  const write = delivery?.bytesPerSecond ? throttled(flight, delivery.bytesPerSecond) : flight.write.bind(flight);
  let room = limit;
  for await (const piece of isFlow(body) ? body.pieces() : [bufferOf(body)]) {
    if (room <= 0) return;
    if (typeof piece === 'number') await flight.pauseUntil(performance.now() + piece);
    else if (piece.length > 0) {
      await write(piece.subarray(0, room));
      room -= piece.length;
    }
  }
}

function throttled(flight: Flight, bytesPerSecond: number): (piece: Buffer) => Promise<void> {
  const sliceLength = Math.ceil((bytesPerSecond * TICK_MS) / 1000);
  let due = performance.now();
  return async (piece) => {
    for (let offset = 0; offset < piece.length; offset += sliceLength) {
      const slice = piece.subarray(offset, offset + sliceLength);
      // A late timer is made up for, but a pause earns no burst.
      due = Math.max(due, performance.now() - TICK_MS) + (1000 * slice.length) / bytesPerSecond;
      await flight.pauseUntil(due);
      await flight.write(slice);
    }
  };
}
