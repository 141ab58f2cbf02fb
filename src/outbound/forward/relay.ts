import { clearTimeout, setTimeout } from 'node:timers';
import { isNamed } from '../../request/header-lines.ts';
import type { PendingResponse } from '../../responses/delivery/pending-response.ts';
import { allowsBody, type Body, bytesOf } from '../../responses/mock-response.ts';
import type { Reply } from '../reply.ts';

const isLength = isNamed('content-length');

/** A client may leave at the last event of a stream, just before the stream ends. */
const LINGER_MS = 2000;

/** Wants a copy of a body that is passed on. */
export interface BodyObserver {
  maxBytes: number;
  /** Called before the last of the body goes to the client, and only if it is whole. Past `maxBytes`, it gets none. */
  onWhole(body: Buffer | undefined): Promise<void> | undefined;
  /** If it has this, a body whose client has left is read on for a moment. It is called if that is not enough. */
  onAbandoned?: (() => void) | undefined;
}

/** A reply's body, to be sent to our own client. */
export function relayedBody(
  reply: Reply,
  isHead: boolean,
  pending: PendingResponse,
  observer: BodyObserver,
): Body | Promise<Body> {
  const declared = reply.headers.find(isLength)?.[1];
  const length = declared === undefined ? undefined : Number(declared);
  if (!reply.isComplete && allowsBody(reply.statusCode)) {
    return { length, isChunked: !declared, pieces: () => piecesOf(new Copier(reply, length, observer), pending) };
  }
  const whole = reply.take();
  const seen = observer.onWhole(whole.length > observer.maxBytes ? undefined : whole);
  // An empty body would be announced as such.
  const body = isHead && !declared ? { length, isChunked: true, pieces: () => [] } : bytesOf(whole);
  return seen ? seen.then(() => body) : body;
}

/** Takes a body from its reply piece by piece, and keeps the witness's copy. */
class Copier {
  readonly reply: Reply;
  readonly observer: BodyObserver;
  isDone = false;
  /** The last piece waits for this. */
  seen: Promise<void> | undefined;
  readonly #length: number | undefined;
  #kept: Buffer[] | undefined;
  #received = 0;

  constructor(reply: Reply, length: number | undefined, observer: BodyObserver) {
    this.reply = reply;
    this.observer = observer;
    this.#length = length;
    this.#kept = (length ?? 0) > observer.maxBytes ? undefined : [];
  }

  take(): Buffer {
    const piece = this.reply.take();
    this.#received += piece.length;
    if (this.#received > this.observer.maxBytes) this.#kept = undefined;
    this.#kept?.push(piece);
    this.isDone = this.reply.isTaken || this.#received === this.#length;
    if (this.isDone) this.seen = this.observer.onWhole(this.#kept && Buffer.concat(this.#kept));
    return piece;
  }
}

async function* piecesOf(copier: Copier, pending: PendingResponse): AsyncGenerator<Buffer> {
  try {
    while (!copier.isDone) {
      await pending.await(copier.reply.more());
      const piece = copier.take();
      if (copier.seen) await pending.await(copier.seen);
      yield piece;
    }
  } finally {
    const { onAbandoned } = copier.observer;
    if (onAbandoned && !copier.isDone && !pending.isAborted && pending.writer.isClosed) {
      pending.disown();
      linger(copier).catch(onAbandoned);
    }
  }
}

async function linger(copier: Copier): Promise<void> {
  const timer = setTimeout(() => copier.reply.abort(), LINGER_MS);
  try {
    while (!copier.isDone) {
      await copier.reply.more();
      copier.take();
    }
    await copier.seen;
  } finally {
    clearTimeout(timer);
  }
}
