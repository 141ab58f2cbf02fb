import { expect, test } from 'vitest';
import { start } from '../support/server.js';

test.each([0, 1])('a request that waits on one replica is listed and answered through replica %i', async (index) => {
  const { replicas } = await start();
  await replicas[0].mock('pay', { route: '/pay', response: { deferred: true } });
  const listed = replicas[index].json('GET /api/deferred?waitMs=10000');
  const response = replicas[0].text('GET /mock/pay');
  const [{ id }] = (await listed).requests;
  expect(await replicas[index].status(`POST /api/deferred/${id}`, { json: { content: 'paid' } })).toBe(204);
  expect(await response).toBe('paid');
});

test('a replica that stops withdraws its waiting requests', async () => {
  const { replicas } = await start();
  await replicas[0].mock('pay', { route: '/pay', response: { deferred: true } });
  const aborted = expect(replicas[0].send('GET /mock/pay')).rejects.toThrow();
  const [{ id }] = (await replicas[1].json('GET /api/deferred?waitMs=10000')).requests;
  await replicas[0].close();
  await aborted;
  expect(await replicas[1].status(`POST /api/deferred/${id}`, { json: {} })).toBe(404);
});

test('replicas refuse to open a port for a scope', async () => {
  const server = await start();
  const { status, json } = await server.scope('t').send('POST /api/port');
  expect([status, json.detail]).toEqual([409, expect.stringContaining('X-Mock-Scope')]);
  expect(await server.json('GET /api/scopes')).toEqual({ scopes: [] });
});
