import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createSecureServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { createCa, issuerOf } from '../../src/server/tls/certificates.ts';
import { folder } from '../support/folder.js';
import { launch, run } from '../support/process.js';
import { startReplicas } from '../support/server.js';
import { head, open } from '../support/socket.js';
import { listening } from '../support/upstream.js';
import { command, ownRedis } from './own-redis.js';

const replicasOn = (redis, count = 2) => startReplicas(count, ['--redis-url', redis.url]);
const body = 'x'.repeat(20_000);

async function fill(client) {
  for (let sent = 0; sent < 1000; sent++) if ((await client.status('POST /mock/x', { body })) === 503) return;
  throw new Error('Redis never filled up');
}

test.each([
  ['a reset', null, 'POST /api/reset'],
  ["a scope's reset", 't', 'POST /api/reset'],
  ['clearing the journal', null, 'DELETE /api/requests'],
])('%s frees a Redis that the journal has filled', async (_name, scope, line) => {
  const server = await replicasOn(await ownRedis({ flags: ['--maxmemory', '5mb'] }));
  const client = scope ? server.scope(scope) : server;
  await client.mock('m', { route: '/x' });
  await server.scope('other').send('GET /mock/before');
  await fill(client);
  for (const one of server.replicas) expect(await one.text('GET /api/health')).toMatch(/"status":503.*api\/reset/);
  expect(await client.status(line)).toBeLessThan(300);
  for (const one of server.replicas) expect(await one.status('GET /api/health')).toBe(200);
  await client.mock('m', { route: '/x' });
  for (let sent = 0; sent < 60; sent++) expect(await client.status('POST /mock/x', { body })).toBe(200);
  expect(await client.status('POST /api/verify', { json: { route: '/x', count: 60 } })).toBe(200);
  const kept = line === 'POST /api/reset' && !scope ? 0 : 1;
  expect((await server.scope('other').json('GET /api/requests')).requests).toHaveLength(kept);
});

test("a scope's reset leaves the requests of the others whole, also for a replica that joins later", async () => {
  const redis = await ownRedis();
  const server = await replicasOn(redis);
  await server.mock('m', { route: '/x' });
  for (const name of ['early', 'kept', 'late'])
    for (let sent = 0; sent < 30; sent++) await server.scope(name).send('POST /mock/x', { body });
  for (const name of ['late', 'early']) await server.scope(name).send('POST /api/reset');
  const json = { matchRule: { type: 'bodyEquals', value: body }, count: 30 };
  for (const one of [...server.replicas, await replicasOn(redis, 1)])
    expect(await one.scope('kept').status('POST /api/verify', { json })).toBe(200);
  expect(await command(redis, 'XLEN', 'mockport:v1:{0}:requests')).toBe(60);
});

test('a replica learns of deleted requests, though the pages around that deletion have been freed', async () => {
  const server = await replicasOn(await ownRedis({ flags: ['--maxmemory', '5mb'] }));
  const [a, b] = server.replicas;
  await a.mock('m', { route: '/x' });
  for (const name of ['old', 'cleared']) await a.scope(name).send('GET /mock/x');
  const verified = () => b.scope('cleared').status('POST /api/verify', { json: { route: '/x' } });
  expect(await verified()).toBe(200);
  await a.scope('cleared').send('DELETE /api/requests');
  await fill(a.scope('large'));
  await a.scope('large').send('POST /api/reset');
  expect([await a.status('GET /api/health'), await verified()]).toEqual([200, 409]);
});

test.each([
  ['maxmemory', '1', '0'],
  ['min-replicas-to-write', '1', '0'],
])('health is 503 while %s makes Redis refuse writes', async (name, refusing, usual) => {
  const redis = await ownRedis();
  const server = await replicasOn(redis, 1);
  await command(redis, 'CONFIG', 'SET', name, refusing);
  expect(await server.status('GET /api/health')).toBe(503);
  await command(redis, 'CONFIG', 'SET', name, usual);
  expect(await server.status('GET /api/health')).toBe(200);
});

function relay(near, { port }, change = (bytes) => bytes) {
  const far = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => far.destroy());
  far.on('data', (bytes) => near.write(change(bytes)));
  near.on('error', () => {}).pipe(far);
}

test('a Redis older than 7 is refused at the start', async () => {
  const redis = await ownRedis();
  const asVersion6 = (bytes) => String(bytes).replace(/redis_version:\d/, 'redis_version:6');
  const old = await listening(
    createServer((near) => relay(near, redis, asVersion6)),
    'redis',
  );
  const { code, stderr } = await run(['--base-port', '0', '--redis-url', old.url]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/it is version 6\..*start Redis 7/)]);
});

test('rediss:// names its host in the handshake', async () => {
  const [redis, ca] = [await ownRedis(), await createCa()];
  const names = [];
  const onClient = (near) => names.push(near.servername) && relay(near, redis);
  const { host } = await listening(createSecureServer(await (await issuerOf(ca))(['localhost']), onClient));
  const trust = { NODE_EXTRA_CA_CERTS: join(folder({ cert: ca.cert }), 'cert') };
  await launch(['--redis-url', `rediss://${host.replace('127.0.0.1', 'localhost')}`], trust);
  expect(names).toEqual(['localhost']);
});

test('the group keeps its CA through a flush, also for a new replica and after the first has gone', async () => {
  const redis = await ownRedis();
  const [first] = (await replicasOn(redis, 1)).replicas;
  const ca = await first.text('GET /api/ca.pem');
  const quiet = await replicasOn(redis, 1);
  await first.close();
  await command(redis, 'FLUSHALL');
  const late = await replicasOn(redis, 1);
  expect([await late.text('GET /api/ca.pem'), await quiet.text('GET /api/ca.pem')]).toEqual([ca, ca]);
});

test('should a second CA appear, the replicas settle on one', async () => {
  const redis = await ownRedis();
  const server = await replicasOn(redis);
  await server.text('GET /api/ca.pem');
  await command(redis, 'SET', 'mockport:v1:ca', JSON.stringify(await createCa()));
  const late = await replicasOn(redis, 1);
  const inUse = () => Promise.all([...server.replicas, late].map((one) => one.text('GET /api/ca.pem')));
  await expect.poll(async () => new Set(await inUse()).size, { timeout: 10_000 }).toBe(1);
});

const responses = async (server) =>
  (await server.json('GET /api/requests')).requests.map(({ path, response: { aborted, pending } }) => [
    path,
    aborted ? 'aborted' : pending ? 'pending' : 'sent',
  ]);

test('SIGTERM lets short answers finish, and journals the others as aborted', async () => {
  const redis = await ownRedis();
  const [stopping, other] = [await launch(['--redis-url', redis.url]), await replicasOn(redis, 1)];
  await other.mock('large', { route: '/large', response: { content: 'x'.repeat(20_000_000) } });
  await other.mock('hang', { route: '/hang', response: { fault: 'hang' } });
  await other.mock('short', { route: '/short', response: { content: 'done', delayMs: 400 } });
  const answers = [];
  for (const path of ['large', 'hang', 'short']) {
    const client = await open(stopping.port);
    if (path === 'large') client.socket.pause();
    client.write(head(`GET /mock/${path}`));
    answers.push(client.closed);
    await expect.poll(() => responses(other), { interval: 5, timeout: 10_000 }).toHaveLength(answers.length);
  }
  stopping.child.kill('SIGTERM');
  expect(await once(stopping.child, 'exit')).toEqual([0, null]);
  expect([await answers[1], await answers[2]]).toEqual(['', expect.stringMatching(/done$/)]);
  expect(await responses(other)).toEqual([
    ['/large', 'aborted'],
    ['/hang', 'aborted'],
    ['/short', 'sent'],
  ]);
});

test('an answer whose client leaves while Redis is being asked is not journalled as sent', async () => {
  const redis = await ownRedis();
  const server = await replicasOn(redis, 1);
  await server.mock('m', { route: '/x' });
  const client = await open(server.port);
  redis.child.kill('SIGSTOP');
  client.socket.end(head('GET /mock/x'));
  await client.closed;
  redis.child.kill('SIGCONT');
  await expect.poll(() => responses(server)).toEqual([['/x', 'aborted']]);
});
