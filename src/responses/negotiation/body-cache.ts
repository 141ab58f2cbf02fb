import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { setImmediate } from 'node:timers';
import { lazyWithRetry } from '../../lib/lazy.ts';
import type { PendingResponse } from '../delivery/pending-response.ts';
import { type Body, bufferOf, bytesOf, isStreamed, piecesOf, type StreamedBody } from '../mock-response.ts';
import { type Coding, encodePieces, encodeWhole } from './codings.ts';

/** A larger file is identified by its size and time, since hashing it would delay the first response too long. */
const MAX_HASHED_FILE = 64 * 1024 * 1024;
/** Other requests get a turn after this many bytes have been hashed. */
const HASH_STEP = 1024 * 1024;
/** File times can be this coarse, so a file that has changed more recently may change again and keep its times. */
const FILE_TIME_PRECISION_MS = 1000;

const statsOf = (body: Body): Stats | undefined => (isStreamed(body) ? body.file?.stats : undefined);

function versionOf(body: Body): string | undefined {
  const stats = statsOf(body);
  if (!stats || Date.now() - stats.ctimeMs < FILE_TIME_PRECISION_MS) return undefined;
  return [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
}

/** Holds what is computed from one body: its fingerprint and its compressed forms. Each is made on first use. */
export class BodyCache {
  readonly #body: Body;
  readonly #fileVersion: string | undefined;
  readonly #encoded = new Map<Coding, Promise<Body>>();
  readonly #lengths = new WeakMap<StreamedBody, number>();

  constructor(body: Body) {
    this.#body = body;
    this.#fileVersion = versionOf(body);
  }

  /** Tells whether a body is known to have the same bytes as the cached one. */
  holds(body: Body): boolean {
    const own = this.#body;
    if (body === own) return true;
    if (Buffer.isBuffer(body)) return Buffer.isBuffer(own) && own.equals(body);
    return this.#fileVersion !== undefined && this.#fileVersion === versionOf(body);
  }

  /** Returns the text for an ETag. It is the body's MD5, because some S3 clients check a download against that. */
  readonly fingerprint = lazyWithRetry(async (): Promise<string> => {
    const stats = statsOf(this.#body);
    if (stats && stats.size > MAX_HASHED_FILE)
      return `${stats.size.toString(16)}-${Math.floor(stats.mtimeMs).toString(16)}`;
    const hash = createHash('md5');
    for await (const piece of piecesOf(this.#body)) {
      if (typeof piece === 'number') continue;
      for (let start = 0; start < piece.length; start += HASH_STEP) {
        if (start > 0) await new Promise((resolve) => setImmediate(resolve));
        hash.update(piece.subarray(start, start + HASH_STEP));
      }
    }
    return hash.digest('hex');
  });

  encoded(coding: Coding): Promise<Body> {
    const encoded = this.#encoded.get(coding) ?? encode(this.#body, coding);
    this.#encoded.set(coding, encoded);
    return encoded;
  }

  /** Returns the body, or a compressed form of it, with its length. If that is not known, the stream is read once. */
  async withLength(body: Body, pending: PendingResponse): Promise<Body> {
    if (!isStreamed(body) || body.length !== undefined) return body;
    const length = this.#lengths.get(body) ?? (await countBytes(body, pending));
    this.#lengths.set(body, length);
    return { ...body, length };
  }
}

/** A body that is in memory is compressed now. Any other is compressed each time that it is sent. */
async function encode(body: Body, coding: Coding): Promise<Body> {
  if (!isStreamed(body)) return bytesOf(await encodeWhole(bufferOf(body), coding));
  if (!body.isInMemory) return { length: undefined, isChunked: true, pieces: () => encodePieces(body, coding) };
  const pieces: (Buffer | number)[] = [];
  let length = 0;
  for await (const piece of encodePieces(body, coding)) {
    pieces.push(piece);
    if (typeof piece !== 'number') length += piece.length;
  }
  return { ...body, length, pieces: () => pieces };
}

async function countBytes(body: StreamedBody, pending: PendingResponse): Promise<number> {
  let length = 0;
  for await (const piece of body.pieces()) {
    pending.assertOpen();
    if (typeof piece !== 'number') length += piece.length;
  }
  return length;
}
