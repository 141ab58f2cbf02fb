// How mocks and their use are written in Redis. Names go as JSON, which holds no tab and no line feed.
import { createHash, randomBytes } from 'node:crypto';
import { stringifyJson } from '../../lib/json/value.ts';
import type { Mock, Sequence } from '../../mocks/mock.ts';
import { MAX_MOCKS } from '../../mocks/store.ts';
import type { Scope } from '../scope.ts';

export interface StoredMock {
  id: string;
  /** Tells it from every other mock that has had its id, on all replicas. */
  stamp: string;
  order: number;
  registeredAt: number;
  sequence: Sequence | undefined;
  definition: string;
}

/** The lines of one change. */
export function writeMocks(mocks: readonly Pick<Mock, 'id' | 'definition' | 'sequence'>[]): string {
  const [stamp, time] = [randomBytes(9).toString('base64url'), Date.now()];
  const lines = mocks.map(({ id, definition, sequence }, index) =>
    [JSON.stringify(id), stamp, JSON.stringify({ index, time, sequence }), stringifyJson(definition)].join('\t'),
  );
  return lines.map((line) => `${line}\n`).join('');
}

/** `version` is that of the change which brought it. */
export function readMock(version: number, line: string): StoredMock {
  const [id = '', stamp = '', facts = '', definition = ''] = line.split('\t');
  const { index, time, sequence } = JSON.parse(facts) as { index: number; time: number; sequence?: Sequence };
  return { id: JSON.parse(id), stamp, order: version * MAX_MOCKS + index, registeredAt: time, sequence, definition };
}

export function stampOf(mock: Mock): string {
  // A mock from a file is not in Redis. Replicas agree on it by its definition.
  mock.stamp ??= createHash('sha256').update(stringifyJson(mock.definition)).digest('base64url').slice(0, 12);
  return mock.stamp;
}

/** The mock that a scope has under that id and stamp, if it still does. */
export function findStamped({ stores }: Scope, id: string, stamp: string): Mock | undefined {
  return stores.map((store) => store.get(id)).find((mock) => mock && stampOf(mock) === stamp);
}

export const callsField = (mock: Mock): string => `calls ${stampOf(mock)} ${JSON.stringify(mock.id)}`;
export const stateField = (scenario: string): string => `state ${JSON.stringify(scenario)}`;

/** Takes over a usage hash, given as fields and values in turn. */
export function readUsage(scope: Scope, hash: readonly Buffer[]): void {
  for (let index = 0; index < hash.length; index += 2) {
    const [, stamp, name = ''] = /^(?:calls (\S+)|state) (.*)$/s.exec(String(hash[index])) ?? [];
    const value = JSON.parse(String(hash[index + 1]));
    if (stamp === undefined) scope.usage.setState(JSON.parse(name), value);
    const mock = stamp && findStamped(scope, JSON.parse(name), stamp);
    if (mock) scope.usage.setCalls(mock, value);
  }
}
