import { type Body, bytesOf } from '../responses/answer.ts';
import type { Flight } from '../responses/flight.ts';
import { isNamed } from '../responses/headers.ts';
import type { Reply } from './reply.ts';

const isLength = isNamed('content-length');

/** Wants a copy of a body that is passed on. */
export interface Witness {
  maxBytes: number;
  /** Called before the last of the body goes to the client, and only if it is whole. Past `maxBytes`, it gets none. */
  onWhole(body: Buffer | undefined): void;
}

/** A reply's body, to be sent to our own client. */
export function relayedBody(reply: Reply, isHead: boolean, flight: Flight, witness: Witness): Body {
  const declared = reply.headers.find(isLength)?.[1];
  const length = declared === undefined ? undefined : Number(declared);
  if (!reply.isComplete)
    return { length, isChunked: !declared, pieces: () => piecesOf(reply, length, flight, witness) };
  const whole = reply.take();
  witness.onWhole(whole.length > witness.maxBytes ? undefined : whole);
  // An empty body would be announced as such.
  return isHead && !declared ? { length, isChunked: true, pieces: () => [] } : bytesOf(whole);
}

async function* piecesOf(
  reply: Reply,
  length: number | undefined,
  flight: Flight,
  witness: Witness,
): AsyncGenerator<Buffer> {
  let kept: Buffer[] | undefined = (length ?? 0) > witness.maxBytes ? undefined : [];
  let received = 0;
  for (let isLast = false; !isLast; ) {
    await flight.await(reply.more());
    const piece = reply.take();
    received += piece.length;
    if (received > witness.maxBytes) kept = undefined;
    kept?.push(piece);
    isLast = reply.isTaken || received === length;
    if (isLast) witness.onWhole(kept && Buffer.concat(kept));
    yield piece;
  }
}
