import { clearTimeout, setTimeout } from 'node:timers';
import { isNamed } from '../../request/header-lines.ts';
import type { PendingResponse } from '../../responses/delivery/pending-response.ts';
import { allowsBody, type Body, bytesOf } from '../../responses/mock-response.ts';
import type { UpstreamResponse } from '../upstream-response.ts';

const isLength = isNamed('content-length');

/** How long a body is still read after its client has left, as one may do at the last event of a stream. */
const LINGER_MS = 2000;

/** Receives a copy of a response body that is relayed to the client. */
export interface BodyObserver {
  maxBytes: number;
  /** Called once the body is complete, before its end goes to the client. Past `maxBytes`, it gets `undefined`. */
  onWhole(body: Buffer | undefined): Promise<void> | undefined;
  /** If this is set, a body whose client has left is read for `LINGER_MS` more. It is called if that is not enough. */
  onAbandoned?: (() => void) | undefined;
}

/** Returns an upstream's response body in the form that is sent to the client: whole if it has arrived, or a stream. */
export function relayedBody(
  response: UpstreamResponse,
  isHead: boolean,
  pending: PendingResponse,
  observer: BodyObserver,
): Body | Promise<Body> {
  const declared = response.headers.find(isLength)?.[1];
  const length = declared === undefined ? undefined : Number(declared);
  if (!response.isComplete && allowsBody(response.statusCode)) {
    const pieces = (): AsyncGenerator<Buffer> => piecesOf(new BodyCopier(response, length, observer), pending);
    return { length, isChunked: !declared, pieces };
  }
  const whole = response.take();
  const observed = observer.onWhole(whole.length > observer.maxBytes ? undefined : whole);
  // An empty body would be announced with a length of 0, which the upstream did not declare.
  const body = isHead && !declared ? { length, isChunked: true, pieces: () => [] } : bytesOf(whole);
  return observed ? observed.then(() => body) : body;
}

/** Reads an upstream's body piece by piece, and keeps a copy for the observer. */
class BodyCopier {
  readonly response: UpstreamResponse;
  readonly observer: BodyObserver;
  isDone = false;
  /** The result of the observer's `onWhole`. The last piece is not sent until it resolves. */
  observed: Promise<void> | undefined;
  readonly #length: number | undefined;
  #copy: Buffer[] | undefined;
  #received = 0;

  constructor(response: UpstreamResponse, length: number | undefined, observer: BodyObserver) {
    this.response = response;
    this.observer = observer;
    this.#length = length;
    this.#copy = (length ?? 0) > observer.maxBytes ? undefined : [];
  }

  take(): Buffer {
    const piece = this.response.take();
    this.#received += piece.length;
    if (this.#received > this.observer.maxBytes) this.#copy = undefined;
    this.#copy?.push(piece);
    this.isDone = this.response.isFullyRead || this.#received === this.#length;
    if (this.isDone) this.observed = this.observer.onWhole(this.#copy && Buffer.concat(this.#copy));
    return piece;
  }
}

async function* piecesOf(copier: BodyCopier, pending: PendingResponse): AsyncGenerator<Buffer> {
  try {
    while (!copier.isDone) {
      await pending.await(copier.response.waitForData());
      const piece = copier.take();
      if (copier.observed) await pending.await(copier.observed);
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

async function linger(copier: BodyCopier): Promise<void> {
  const timer = setTimeout(() => copier.response.abort(), LINGER_MS);
  try {
    while (!copier.isDone) {
      await copier.response.waitForData();
      copier.take();
    }
    await copier.observed;
  } finally {
    clearTimeout(timer);
  }
}
