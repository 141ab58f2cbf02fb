import { performance } from 'node:perf_hooks';
import { type Answer, bufferOf, isFlow } from './answer.ts';
import type { Flight } from './flight.ts';

/** A throttled body is sent in slices this far apart. */
const TICK_MS = 50;
/** No client takes this for the start of a response. */
const GARBAGE = Buffer.from('\x00\xff\xfe\x01 this is not HTTP \x7f\x80\x00\r\n\r\n', 'latin1');

/** Sends an answer that is delayed, throttled, streamed or faulty. Its delay counts from `start`. */
export async function deliver(answer: Answer, flight: Flight, start: number): Promise<void> {
  const { response, socket } = flight;
  const { delayMs = 0, bytesPerSecond, fault } = answer.delivery ?? {};
  await flight.pauseUntil(start + delayMs);
  if (!fault && !bytesPerSecond && !isFlow(answer.body)) return answer.sendAtOnce(response);

  await flight.turn();
  if (fault === 'hang') return flight.wait(() => {});
  if (fault === 'reset') return flight.abort();
  if (fault === 'garbage') socket.write(GARBAGE);
  // An empty body is announced as one byte, or there would be nothing to miss.
  if (fault === 'truncate') await sendUpTo(Math.floor(answer.body.length / 2), answer.body.length || 1, answer, flight);
  if (fault) return void socket.end(() => socket.destroy());

  await sendUpTo(Number.POSITIVE_INFINITY, answer.body.length, answer, flight);
  response.end();
}

/** Sends a head that announces `length` bytes, and at most `limit` of them. */
async function sendUpTo(limit: number, length: number, answer: Answer, flight: Flight): Promise<void> {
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
