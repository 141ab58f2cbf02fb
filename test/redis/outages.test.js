import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { run } from '../support/process.js';
import { startReplicas } from '../support/server.js';
import { head, open } from '../support/socket.js';
import { listening } from '../support/upstream.js';
import { command, ownRedis } from './own-redis.js';

async function cluster(redis) {
  const files = folder({ 'file.json': '{"route": "/file", "optional": true, "response": {"content": "file"}}' });
  const server = await startReplicas(2, ['--redis-url', redis.url, '--mocks', files]);
  await server.mock('m', { route: '/x', times: 2 });
  await server.send('GET /mock/x');
  return server;
}

async function recovered({ replicas }) {
  for (const one of replicas) await expect.poll(() => one.status('GET /api/health'), { timeout: 10_000 }).toBe(200);
}

const LINES = ['GET /api/health', 'GET /mock/x', 'GET /mock/file', 'GET /api/status', 'POST /api/reset'];

test('while Redis is away, all that needs it answers 503, and replicas start again from an empty one', async () => {
  const redis = await ownRedis();
  const server = await cluster(redis);
  const stream = await open(server.port);
  stream.write(head('GET /api/events'));
  await stream.until(/event-stream/);
  const waiting = server.status('POST /api/verify', { json: { route: '/y', count: 0, waitMs: 20_000 } });
  await server.replicas[0].scope('known').send('GET /mock/x');
  await redis.kill();
  expect(await waiting).toBe(503);
  await stream.until(/\r\n0\r\n\r\n$/);
  for (const line of LINES)
    expect(await server.text(line), line).toMatch(/"status":503.*Redis at 127.0.0.1:\d+ is away/);
  expect((await server.scope('new').register('refused', { route: '/y', response: {} })).status).toBe(503);
  expect([await server.status('GET /api/metrics'), await server.status('GET /api/channels')]).toEqual([200, 200]);

  await ownRedis({ port: redis.port });
  await recovered(server);
  expect((await server.json('GET /api/scopes')).scopes).toEqual([]);
  for (const one of server.replicas) {
    expect((await one.json('GET /api/mock')).mocks.map(({ id }) => id)).toEqual(['file']);
    expect((await one.json('POST /api/verify', { json: { done: true } })).message).toContain('Redis has lost its data');
    expect(await one.scope('known').status('POST /api/verify', { json: { route: '/x', count: 0 } })).toBe(409);
  }
  await server.mock('next', { route: '/x' });
  expect([await server.text('GET /mock/x'), await server.text('GET /mock/file')]).toEqual(['next', 'file']);
  expect((await server.json('GET /api/requests')).requests.map(({ path }) => path)).toEqual(['/x', '/file']);
  await server.send('POST /api/reset');
  expect(await server.status('POST /api/verify', { json: { done: true } })).toBe(200);
});

test('what is refused while Redis is frozen does not happen when it thaws, and nothing else is lost', async () => {
  const redis = await ownRedis();
  const server = await cluster(redis);
  const [a, b] = server.replicas;
  await b.send('GET /api/health');
  redis.child.kill('SIGSTOP');
  expect(await Promise.all([a.status('POST /api/reset'), b.status('GET /mock/x')])).toEqual([503, 503]);
  redis.child.kill('SIGCONT');
  await recovered(server);
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: ['m'], requests: 1, unmatched: 0 });
  expect([await a.status('GET /mock/x'), await b.status('GET /mock/x')]).toEqual([200, 400]);
});

test('replicas follow a Redis that was flushed under them', async () => {
  const redis = await ownRedis();
  const server = await cluster(redis);
  await command(redis, 'FLUSHALL');
  await command(redis, 'SCRIPT', 'FLUSH');
  expect([await server.status('GET /mock/x'), await server.status('GET /mock/x')]).toEqual([400, 400]);
  expect(await server.json('GET /api/status')).toMatchObject({ requests: 2, unmatched: 2 });
});

test('replicas follow a Redis that comes back with older data', async () => {
  const flags = ['--dir', folder({})];
  const redis = await ownRedis({ flags });
  const server = await cluster(redis);
  await command(redis, 'SAVE');
  await server.mock('lost', { route: '/lost' });
  for (const _ of server.replicas) await server.send('GET /mock/x');
  for (const one of server.replicas) await one.send('GET /api/status');
  await redis.kill();
  await ownRedis({ port: redis.port, flags });
  await recovered(server);
  for (const one of server.replicas)
    expect(await one.json('GET /api/status')).toEqual({ done: false, pending: ['m'], requests: 1, unmatched: 0 });
  expect(await server.text('GET /mock/x')).toBe('m');
});

test('a Redis that is out of memory refuses changes whole, and can still be reset', async () => {
  const redis = await ownRedis();
  const server = await cluster(redis);
  await command(redis, 'CONFIG', 'SET', 'maxmemory', '1');
  expect((await server.register('big', { route: '/y', response: {} })).text).toMatch(/"status":503.*OOM/);
  expect(await server.status('GET /mock/x')).toBe(503);
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: ['m'], requests: 1, unmatched: 0 });
  expect(await server.status('POST /api/reset')).toBe(204);
});

test('a Redis that cannot be used ends the start with one message, which has no password', async () => {
  const [redis, gone] = [await ownRedis({ flags: ['--requirepass', 'p@ss'] }), await ownRedis()];
  await gone.kill();
  const at = (credentials, { port }, rest = '') => `redis://${credentials}127.0.0.1:${port}${rest}`;
  const failures = [
    [at(':secret@', redis), /WRONGPASS/],
    [at(':p%40ss@', redis, '/99'), /DB index/],
    [at(':secret@', gone), /ECONNREFUSED/],
    ['http://:secret@127.0.0.1', /must be a URL such as redis:/],
  ];
  const ends = await Promise.all(failures.map(([url]) => run(['--base-port', '0', '--redis-url', url])));
  for (const [index, { code, stderr }] of ends.entries()) {
    expect([code, stderr.split('\n').length]).toEqual([1, 2]);
    expect(stderr).toMatch(failures[index][1]);
    expect(stderr).not.toMatch(/secret|p%40ss/);
  }
  const server = await startReplicas(1, ['--redis-url', at(':p%40ss@', redis, '/2')]);
  expect(await server.status('GET /api/health')).toBe(200);
});

test('a change that is held up on its way to Redis is not carried out after its refusal', async () => {
  const redis = await ownRedis();
  const deliveries = [];
  const relay = createServer((near) => {
    const far = connect(redis.port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => far.destroy());
    far.on('data', (bytes) => near.write(bytes));
    near
      .on('error', () => {})
      .on('data', (bytes) => {
        if (!bytes.includes('"kind":"reset"')) return far.write(bytes);
        near.destroy();
        deliveries.push(() => once(far.end(bytes), 'close'));
      });
  });
  const server = await startReplicas(1, ['--redis-url', (await listening(relay, 'redis')).url]);
  await server.mock('m', { route: '/x' });
  expect(await server.status('POST /api/reset')).toBe(503);
  await deliveries[0]();
  await recovered(server);
  expect(await server.text('GET /mock/x')).toBe('m');
});
