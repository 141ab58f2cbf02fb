import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../src/server/config/read-config.ts';
import { Channel, IDLE_SWEEPS } from '../../src/state/channel.ts';
import { Replica } from '../../src/state/redis/replica.ts';
import { REDIS_URL, startReplicas } from '../support/server.js';

function inspector() {
  const redis = new Redis(REDIS_URL);
  onTestFinished(() => redis.disconnect());
  return redis;
}

// The file has the commands that rebuild what a released version has stored. It must never be changed.
test('state of the format v1 opens whole', async () => {
  const redis = inspector();
  for (const [command, ...words] of JSON.parse(readFileSync('test/redis/v1-state.json', 'utf8')))
    await redis.call(command, ...words.map((word) => Buffer.from(word, 'latin1')));
  const server = await startReplicas(1, ['--redis-url', REDIS_URL, '--redis-prefix', 'stored']);
  const scope = server.scope('t1');
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: ['user'], requests: 1, unmatched: 0 });
  expect((await server.json('POST /api/verify', { json: { mock: 'user', count: 1 } })).requests).toMatchObject([
    { url: '/users/7?a=1', bodyBase64: '/wBB', params: { id: '7' }, response: { statusCode: 201 } },
  ]);
  expect((await scope.json('GET /api/requests')).requests).toMatchObject([
    { mock: 'cart', response: { body: 'empty' } },
  ]);
  expect((await scope.json('GET /api/scenarios')).scenarios).toMatchObject([{ name: 'cart', state: 'filled' }]);
  expect(await server.text('POST /mock/users/8')).toBe('{"id":9007199254740993}');
  expect(await server.status('POST /mock/users/9')).toBe(404);
});

test('a scope that is idle on one replica is only dropped if no other has used it for an hour', async () => {
  const [prefix, redis] = [randomUUID(), inspector()];
  const flags = ['--redis-url', REDIS_URL, '--redis-prefix', prefix];
  const other = await startReplicas(1, flags);
  for (const name of ['idle', 'used']) await other.scope(name).send('GET /mock/x');
  for (const { id } of (await other.json('GET /api/scopes')).scopes)
    await redis.hset(`${prefix}:v1:{0}:scope:${id}`, 'used', Date.now() - 61 * 60_000);
  await other.scope('used').send('GET /mock/x');

  const replica = new Replica(readConfig(flags, {}), pino({ level: 'silent' }));
  const channel = new Channel('0', { journalSize: 1 });
  replica.share(channel);
  await replica.start();
  for (let sweeps = 0; sweeps <= IDLE_SWEEPS; sweeps++) channel.state.sweep();
  await replica.close();
  expect((await other.json('GET /api/scopes')).scopes.map(({ name }) => name)).toEqual(['used']);
});
