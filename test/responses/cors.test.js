import { expect, test } from 'vitest';
import { readConfig } from '../../src/server/config/read-config.ts';
import { importing } from '../support/import.js';
import { recording } from '../support/recording.js';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';

const origin = 'http://app.test';
const preflight = { origin, 'access-control-request-method': 'PUT', 'access-control-request-headers': 'x-a, x-b' };
const corsOf = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => /^access-control|^vary/.test(name)));
const ALLOWED = { 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true', vary: 'Origin' };

test('it is off until it is set, and again after a reset', async () => {
  const server = await start();
  const status = () => server.status('OPTIONS /mock/a', { headers: preflight });
  expect(await status()).toBe(400);
  await server.send('PATCH /api/settings', { json: { cors: true } });
  expect(await status()).toBe(204);
  await server.send('POST /api/reset');
  expect(corsOf(await server.send('OPTIONS /mock/a', { headers: preflight }))).toEqual({});
});

test('a preflight is allowed what it asks for, and is no unmatched request', async () => {
  const server = await start('--cors');
  expect(corsOf(await server.send('OPTIONS /mock/a', { headers: preflight }))).toEqual({
    ...ALLOWED,
    'access-control-allow-methods': 'PUT',
    'access-control-allow-headers': 'x-a, x-b',
  });
  expect(await server.json('GET /api/status')).toMatchObject({ done: true, unmatched: 0 });
  expect((await server.json('GET /api/requests')).requests).toMatchObject([{ mock: null, answeredBy: 'cors' }]);
  expect(await server.status('OPTIONS /mock/a', { headers: { origin } })).toBe(400);
});

test('a page can read answers, misses and failures', async () => {
  const server = await start('--cors', '--max-body', '2');
  await server.mock('a', {
    route: '/a',
    response: { headers: { 'X-Id': 1, 'Set-Cookie': ['a=1', 'b=2'] }, delayMs: 1 },
  });
  const answer = await server.send('GET /mock/a', { headers: { origin } });
  expect(corsOf(answer)).toEqual({ ...ALLOWED, 'access-control-expose-headers': 'X-Id' });
  expect(answer.headers['set-cookie']).toEqual(['a=1', 'b=2']);
  expect(corsOf(await server.send('GET /mock/a'))).toEqual({});
  expect(corsOf(await server.send('GET /mock/miss', { headers: { origin } }))).toMatchObject(ALLOWED);
  expect(corsOf(await server.send('PUT /mock/a', { headers: { origin }, body: 'long' }))).toEqual(ALLOWED);
  expect(await server.status('POST /api/reset', { headers: { origin } })).toBe(403);
});

test("a mock's own headers and its own preflight win", async () => {
  const server = await start('--cors');
  const headers = { 'access-control-allow-origin': 'http://other.test', Vary: 'Accept' };
  await server.mock('a', { route: 'OPTIONS /a', response: { statusCode: 403, headers } });
  const answer = await server.send('OPTIONS /mock/a', { headers: preflight });
  expect(answer.status).toBe(403);
  expect(answer.headers).toMatchObject({ 'access-control-allow-origin': 'http://other.test', vary: 'Accept, Origin' });
});

test.each([
  [['--cors', '--seed', '1'], {}, true],
  [['--cors', 'false'], {}, false],
  [['--cors=0'], { MOCKPORT_CORS: 'true' }, false],
  [[], { MOCKPORT_CORS: '1' }, true],
])('%j with %j sets it to %s', (args, env, cors) => {
  expect(readConfig(args, env).cors).toBe(cors);
});

test('a preflight is taken by no mock that does not name OPTIONS, uses nothing up, and proves no request', async () => {
  const server = await start('--cors');
  await server.mock('once', {
    route: '/a',
    times: 1,
    scenario: { name: 's', next: 'used' },
    response: { statusCode: 503 },
  });
  await server.mock('any', { route: '/*', matchRule: { type: 'not', rule: { type: 'methodEquals', value: 'GET' } } });
  expect(await server.scope('t').status('OPTIONS /mock/a', { headers: preflight })).toBe(204);
  expect(await server.status('OPTIONS /mock/a', { headers: preflight })).toBe(204);
  const verified = (route, count) => server.status('POST /api/verify', { json: { route, count } });
  expect([await verified('/a', 0), await verified('OPTIONS /a', 1)]).toEqual([200, 200]);
  const explained = await server.json('POST /api/explain', {
    json: { method: 'OPTIONS', url: '/a', headers: preflight },
  });
  expect(explained).toMatchObject({
    winner: null,
    candidates: [{ reasons: [expect.stringContaining('name the method OPTIONS')] }, {}],
  });
  expect([await server.status('PUT /mock/a', { headers: { origin } }), await verified('/a', 1)]).toEqual([503, 200]);
  expect(await server.text('OPTIONS /mock/a')).toBe('any');
});

test.each(['forward', 'record', 'bypass'])('in the mode %s, a preflight does not reach the upstream', async (mode) => {
  const up = await upstream();
  const server = await start('--cors', '--mode', mode, '--forward-to', up.url);
  expect([await server.status('OPTIONS /mock/a', { headers: preflight }), up.seen]).toEqual([204, []]);
});

test('CORS headers that were forwarded, recorded or imported give way, and only with the setting', async () => {
  const theirs = { 'access-control-allow-origin': '*', 'access-control-allow-credentials': 'false' };
  const recorder = await recording((response) => response.writeHead(200, theirs).end());
  await recorder.send('GET /mock/a');
  const headers = Object.entries(theirs).map(([name, value]) => ({ name, value }));
  const har = {
    log: { entries: [{ request: { method: 'GET', url: 'http://a.test/a' }, response: { status: 200, headers } }] },
  };
  const nock = Array(2).fill({ scope: 'http://a.test', method: 'GET', path: '/a', rawHeaders: theirs });
  const examples = Object.fromEntries(headers.map(({ name, value }) => [name, { example: value }]));
  const api = { openapi: '3.0.3', paths: { '/a': { get: { responses: { 200: { headers: examples } } } } } };
  const imported = await Promise.all([har, nock, api].map((document) => importing(document)));
  for (const server of [await recorder.player(), recorder, ...imported]) {
    expect(corsOf(await server.send('GET /mock/a', { headers: { origin } }))).toEqual(theirs);
    await server.send('PATCH /api/settings', { json: { cors: true } });
    expect(corsOf(await server.send('GET /mock/a', { headers: { origin } }))).toMatchObject(ALLOWED);
  }
});
