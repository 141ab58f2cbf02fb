import type { ChannelStorage } from './connection.ts';
import type { StreamEntry } from './journal-batch.ts';
import type { Origin, StoredScope } from './mock-copy.ts';

const SCAN_COUNT = 1000;

type Counts = [scopeId: Buffer, total: number, unmatched: number, edits: number, usage: Buffer[]];

/** What `read.lua` gives a replica. */
export interface Update {
  generation: string;
  version: number;
  page: number;
  lastId: number;
  origin: Origin;
  /** The last request that the journal in Redis no longer has. */
  droppedUpTo: number;
  changes: StreamEntry[];
  /** Empty unless the changes would not be enough. */
  everything: StoredScope[];
  pages: StreamEntry[];
  answers: StreamEntry[];
  counts: Counts[];
  /** For each scope that was asked for. */
  isLost: number[];
  /** Some mocks were read afterwards, and may be newer than `version`. */
  wasScanned: boolean;
}

type Reply = [
  Buffer,
  number,
  number,
  number,
  Buffer,
  number,
  StreamEntry[],
  StoredScope[],
  StreamEntry[],
  StreamEntry[],
  Counts[],
  number[],
];

async function scanMocks({ connection, key }: ChannelStorage, scope: StoredScope): Promise<void> {
  const hash = key.replace(/meta$/, `mocks:${scope[1]}`);
  const pieces: Buffer[][] = [];
  let cursor = '0';
  do {
    const [next, piece] = await connection.use((redis) => redis.hscanBuffer(hash, cursor, 'COUNT', SCAN_COUNT));
    cursor = String(next);
    pieces.push(piece);
  } while (cursor !== '0');
  scope[4] = pieces.flat();
}

/** Gives nothing for a poll when nothing has happened. */
export async function fetchUpdate(storage: ChannelStorage, ask: object): Promise<Update | undefined> {
  const [status, reply] = await storage.connection.run<Reply>('read', storage.key, ask);
  if (status === 'same') return undefined;
  const [generation, version, page, lastId, origin, droppedUpTo, changes, everything, pages, answers, counts, isLost] =
    reply;
  const unscanned = everything.filter(([, , , , mocks]) => mocks === null);
  await Promise.all(unscanned.map((scope) => scanMocks(storage, scope)));
  const marks = {
    generation: String(generation),
    version,
    page,
    lastId,
    origin: JSON.parse(String(origin)),
    droppedUpTo,
  };
  return { ...marks, changes, everything, pages, answers, counts, isLost, wasScanned: unscanned.length > 0 };
}
