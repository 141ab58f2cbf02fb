import { expect, test } from 'vitest';
import { start } from '../support/server.js';

test.each([
  ['POST /v1/customers', '/mock/v1/customers'],
  ['GET /api/v1/users?page=2', '/mock/api/v1/users?page=2'],
  ['GET /mocks', '/mock/mocks'],
  ['GET /.well-known/openid-configuration', '/mock/.well-known/openid-configuration'],
  ['GET /v1/%zz', '/mock/v1/%zz'],
])('%s lacks /mock, and is journalled as unmatched', async (line, cure) => {
  const server = await start();
  await server.mock('all', { route: '/*', optional: true });
  for (const [client, prefix] of [
    [server, ''],
    [server.scope('t'), '/scope/t'],
  ]) {
    const { status, json } = await client.send(line, { body: 'a=1' });
    expect([status, json.error.message]).toEqual([404, expect.stringContaining(`request ${prefix}${cure}.`)]);
    expect(await client.json('GET /api/status')).toEqual({ done: false, pending: [], requests: 1, unmatched: 1 });
    expect((await client.json('GET /api/requests')).requests).toMatchObject([{ url: line.split(' ')[1], body: 'a=1' }]);
    expect((await client.json('POST /api/verify', { json: { done: true } })).message).toContain('/mock prefix');
  }
});

test('it is journalled in the scope that its header names', async () => {
  const server = await start();
  await server.send('GET /v1/a', { headers: { 'X-Mock-Scope': 't' } });
  expect((await server.scope('t').json('GET /api/status')).unmatched).toBe(1);
  expect((await server.json('GET /api/status')).unmatched).toBe(0);
});

test("a browser's own requests and the control plane's paths are not journalled", async () => {
  const server = await start();
  for (const path of [
    '/',
    '/?a=1',
    '/favicon.ico',
    '/robots.txt',
    '/.well-known/appspecific/a.json',
    '/api/docs/a.map',
  ])
    await server.send(`GET ${path}`);
  expect(await server.status('PUT /api/status')).toBe(405);
  expect(await server.status('GET /api/%73tatus/')).toBe(200);
  expect(await server.json('GET /api/status')).toMatchObject({ done: true, requests: 0 });
});
