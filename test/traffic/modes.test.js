import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';

const setting = (server, json) => server.send('PATCH /api/settings', { json });

test.each([
  ['mock', 'a', /^mock not matched/],
  ['forward', 'a', /^real$/],
  ['record', 'a', /^real$/],
  ['bypass', 'real', /^real$/],
])('in the mode %s', async (mode, mocked, other) => {
  const server = await start('--forward-to', (await upstream()).url);
  await server.mock('a', { route: '/a' });
  await setting(server, { mode });
  expect(await server.text('GET /mock/a')).toBe(mocked);
  expect(await server.text('GET /mock/b')).toMatch(other);
  expect((await server.json('GET /api/status')).unmatched).toBe(Number(mode === 'mock'));
  const { winner, candidates } = await server.json('POST /api/explain', { json: { method: 'GET', url: '/a' } });
  expect([winner, candidates[0].reasons.length]).toEqual(mode === 'bypass' ? [null, 1] : ['a', 0]);
});

test('a scope has a mode of its own, and a reset restores the first', async () => {
  const server = await start('--forward-to', (await upstream()).url, '--mode', 'forward');
  await setting(server.scope('t'), { mode: 'mock' });
  expect([await server.status('GET /mock/a'), await server.scope('t').status('GET /mock/a')]).toEqual([200, 400]);
  await setting(server, { forwardTo: null });
  expect(await server.text('GET /mock/a')).toMatch(/nowhere to go. Set "forwardTo"/);
  await server.send('POST /api/reset');
  expect(await server.text('GET /mock/a')).toBe('real');
});

test('a host that is not allowed is never called, and its request counts as unmatched', async () => {
  const [allowed, other] = [await upstream(), await upstream()];
  const server = await start('--forward-to', allowed.url, '--mode', 'forward');
  expect((await setting(server, { forwardTo: other.url, cors: true })).text).toContain('--allow-forward');
  expect((await setting(server, { forwardTo: null })).json.cors).toBe(false);
  expect(await server.text(`GET ${allowed.url}/a`)).toBe('real');
  expect(await server.send(`GET ${other.url}/a`)).toMatchObject({
    status: 403,
    text: expect.stringContaining('--allow-forward'),
  });
  expect([other.seen, (await server.json('GET /api/status')).unmatched]).toEqual([[], 1]);
});

test('a request that a mock may match is not forwarded', async () => {
  const up = await upstream();
  const server = await start('--forward-to', up.url, '--mode', 'forward');
  await server.mock('a', { matchRule: { type: 'bodyContains', value: 'a' } });
  expect(await server.status('POST /mock/a', { body: 'a', headers: { 'content-encoding': 'unknown' } })).toBe(400);
  expect(up.seen).toEqual([]);
});
