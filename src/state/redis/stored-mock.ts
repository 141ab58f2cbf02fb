// How mocks, calls and scenario states are stored in Redis. Names are JSON, which contains no tab and no line feed.
import { createHash, randomBytes } from 'node:crypto';
import { stringifyJson } from '../../lib/json/value.ts';
import type { Mock, RecordedSequence } from '../../mocks/mock.ts';
import { MAX_MOCKS } from '../../mocks/store.ts';
import type { Scope } from '../scope.ts';

export interface StoredMock {
  id: string;
  /** Distinguishes the mock from every other that has had its id, on all replicas. */
  stamp: string;
  order: number;
  registeredAt: number;
  sequence: RecordedSequence | undefined;
  definition: string;
}

/** Serializes the mocks of one change, each as a line of tab-separated fields. */
export function writeMocks(mocks: readonly Pick<Mock, 'id' | 'definition' | 'sequence'>[]): string {
  const [stamp, time] = [randomBytes(9).toString('base64url'), Date.now()];
  const lines = mocks.map(({ id, definition, sequence }, index) =>
    [JSON.stringify(id), stamp, JSON.stringify({ index, time, sequence }), stringifyJson(definition)].join('\t'),
  );
  return lines.map((line) => `${line}\n`).join('');
}

/** Parses a line from `writeMocks`. `version` is the number of the change that stored it. */
export function readMock(version: number, line: string): StoredMock {
  const [id = '', stamp = '', metadata = '', definition = ''] = line.split('\t');
  const { index, time, sequence } = JSON.parse(metadata) as {
    index: number;
    time: number;
    sequence?: RecordedSequence;
  };
  return { id: JSON.parse(id), stamp, order: version * MAX_MOCKS + index, registeredAt: time, sequence, definition };
}

export function stampOf(mock: Mock): string {
  // A mock from a file is not in Redis, so its stamp is a hash of its definition, on which all replicas agree.
  mock.stamp ??= createHash('sha256').update(stringifyJson(mock.definition)).digest('base64url').slice(0, 12);
  return mock.stamp;
}

/** Returns the scope's own or inherited mock with this id and stamp, if it still exists. */
export function findStamped({ stores }: Scope, id: string, stamp: string): Mock | undefined {
  return stores.map((store) => store.get(id)).find((mock) => mock && stampOf(mock) === stamp);
}

export const callsField = (mock: Mock): string => `calls ${stampOf(mock)} ${JSON.stringify(mock.id)}`;
export const stateField = (scenario: string): string => `state ${JSON.stringify(scenario)}`;

/** Copies calls and scenario states into a scope from its `usage` hash, given as fields and values in turn. */
export function readUsage(scope: Scope, hash: readonly Buffer[]): void {
  for (let index = 0; index < hash.length; index += 2) {
    const [, stamp, name = ''] = /^(?:calls (\S+)|state) (.*)$/s.exec(String(hash[index])) ?? [];
    const value = JSON.parse(String(hash[index + 1]));
    if (stamp === undefined) scope.usage.setState(JSON.parse(name), value);
    const mock = stamp && findStamped(scope, JSON.parse(name), stamp);
    if (mock) scope.usage.setCalls(mock, value);
  }
}
