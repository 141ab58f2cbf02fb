import { expect, test } from 'vitest';
import { client, start } from '../support/server.js';
import { head, open } from '../support/socket.js';

const portOf = async (scope) => (await scope.json('POST /api/port')).port;

test("a scope's port serves that scope alone, whatever a request says", async () => {
  const server = await start();
  const [scope, other] = [server.scope('t'), server.scope('other')];
  await server.mock('shared', { route: '/shared' });
  await scope.mock('mine', { route: '/v1/a' });
  await scope.mock('url', { route: '/url', response: { template: true, content: '{{request.baseUrl}}' } });
  await other.mock('theirs', { route: '/v1/a' });
  const [port, again] = await Promise.all([portOf(scope), portOf(scope)]);
  expect(again).toBe(port);
  expect(await portOf(other)).not.toBe(port);

  const own = client(port);
  expect(await own.text('GET /v1/a', { headers: { 'X-Mock-Scope': 'other' } })).toBe('mine');
  expect(await own.text('GET http://api.x.test/v1/a')).toBe('mine');
  expect(await own.text('GET /shared')).toBe('shared');
  expect(await own.text('GET /url')).toBe(`http://127.0.0.1:${port}`);
  for (const line of ['GET /scope/other/v1/a', 'POST /api/reset']) expect(await own.status(line)).toBe(400);
  expect(await scope.json('GET /api/status')).toMatchObject({ requests: 6, unmatched: 2 });
  for (const bystander of [other, server]) expect((await bystander.json('GET /api/status')).requests).toBe(0);
});

test('its URL has the host by which the server was reached', async () => {
  const scope = (await start()).scope('t');
  for (const host of ['localhost', '[::1]']) {
    const { port, url } = await scope.json('POST /api/port', { headers: { Host: `${host}:1` } });
    expect(url).toBe(`http://${host}:${port}`);
  }
});

test.each(['scope', 'channel', 'server'])('the end of the %s closes the port', async (what) => {
  const server = await start();
  const scope = server.scope('t');
  const port = await portOf(scope);
  const kept = await open(port);
  kept.write(head('GET /a'));
  await kept.until(/mock not matched/);
  await (what === 'server' ? server.close() : (what === 'scope' ? scope : server).send('POST /api/reset'));
  await expect(client(port).send('GET /a')).rejects.toThrow('ECONNREFUSED');
  await kept.closed;
});

test('at most 256 are open, and a reset makes room', async () => {
  const server = await start();
  for (let index = 0; index < 256; index++) expect(await portOf(server.scope(`t${index}`))).toBeGreaterThan(0);
  const { status, json } = await server.scope('late').send('POST /api/port');
  expect([status, json.detail]).toEqual([409, expect.stringContaining('256 scope ports are open')]);
  expect(await server.json('GET /api/scopes?name=late')).toEqual({ scopes: [] });
  await server.scope('t0').send('POST /api/reset');
  expect(await client(await portOf(server.scope('late'))).text('GET /a')).toContain('in the scope late');
});
