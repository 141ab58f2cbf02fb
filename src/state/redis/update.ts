import type { ChannelStorage } from './connection.ts';
import type { StreamEntry } from './journal-batch.ts';
import type { ChannelStart, StoredScope } from './mock-copy.ts';

const SCAN_COUNT = 1000;

type Counts = [scopeId: Buffer, total: number, unmatched: number, edits: number, usage: Buffer[]];

/** What `read.lua` returns to bring a replica up to date. */
export interface Update {
  generation: string;
  version: number;
  lastBatch: number;
  lastId: number;
  channelStart: ChannelStart;
  /** The id of the newest request that Redis has dropped from the journal. */
  droppedUpTo: number;
  changes: StreamEntry[];
  /** All scopes. This is empty unless the changes would not be enough. */
  allScopes: StoredScope[];
  batches: StreamEntry[];
  responses: StreamEntry[];
  counts: Counts[];
  /** For each scope that was asked about, 1 if its data has vanished. */
  isLost: number[];
  /** True if some mocks were scanned after the script ran, so that they may be newer than `version`. */
  wasScanned: boolean;
}

type Header = [generation: Buffer, version: number, lastBatch: number, lastId: number, start: Buffer, dropped: number];
type Lists = [StreamEntry[], StoredScope[], StreamEntry[], StreamEntry[], Counts[], number[]];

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

/** Resolves to `undefined` for a poll that finds nothing new. */
export async function fetchUpdate(storage: ChannelStorage, args: object): Promise<Update | undefined> {
  const [status, reply] = await storage.connection.run<[...Header, ...Lists]>('read', storage.key, args);
  if (status === 'same') return undefined;
  const [generation, version, lastBatch, lastId, start, droppedUpTo, ...lists] = reply;
  const [changes, allScopes, batches, responses, counts, isLost] = lists;
  const unscanned = allScopes.filter(([, , , , mocks]) => mocks === null);
  await Promise.all(unscanned.map((scope) => scanMocks(storage, scope)));
  const position = { generation: String(generation), version, lastBatch, lastId, droppedUpTo };
  const [channelStart, wasScanned] = [JSON.parse(String(start)), unscanned.length > 0];
  return { ...position, channelStart, changes, allScopes, batches, responses, counts, isLost, wasScanned };
}
