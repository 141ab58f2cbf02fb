import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const DEFERRED = { route: '/pay/:id', response: { deferred: true } };
const waiting = async (client, query = '') => (await client.json(`GET /api/deferred?${query}`)).requests;
const next = async (client, query = '') => (await waiting(client, `waitMs=10000&${query}`))[0];
const answer = (client, { id }, json) => client.send(`POST /api/deferred/${id}`, { json });

test('a request waits until the test answers it, and only the first answer counts', async () => {
  const server = await start();
  await server.mock('pay', DEFERRED);
  const listed = next(server);
  const response = server.send('POST /mock/pay/7?a=1', { body: 'ten' });
  const request = await listed;
  expect(request).toMatchObject({ mock: 'pay', params: { id: '7' }, query: { a: ['1'] }, body: 'ten' });
  expect((await server.json('GET /api/requests')).requests).toMatchObject([
    { id: request.id, time: request.time, response: { statusCode: 0, pending: true } },
  ]);

  const answers = await Promise.all([1, 2, 3].map((n) => answer(server, request, { statusCode: 201, json: n })));
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 404, 404]);
  expect(await response).toMatchObject({
    status: 201,
    text: `${answers.findIndex(({ status }) => status === 204) + 1}`,
  });
  expect(await server.json('GET /api/deferred')).toEqual({ requests: [] });
  expect(await server.json('GET /api/status')).toMatchObject({ done: true, requests: 1 });
  expect((await server.json('GET /api/requests')).requests).toMatchObject([
    { mock: 'pay', response: { statusCode: 201 } },
  ]);
});

test('an invalid answer is refused with a pointer, and the request goes on waiting', async () => {
  const server = await start();
  await server.mock('pay', DEFERRED);
  const response = server.send('GET /mock/pay/7');
  const request = await next(server);
  for (const [json, pointer] of [
    [{ statusCode: 99 }, '/statusCode'],
    [{ template: true, content: '{{' }, '/content'],
    [{ deferred: true }, '/deferred'],
    [{ forward: 'http://elsewhere.test' }, '/forward'],
    [{ file: '/etc/hostname' }, '/file'],
    [[], ''],
  ])
    expect(await answer(server, request, json)).toMatchObject({ status: 400, json: { errors: [{ pointer }] } });
  const body = '{"template": true, "json": {"id": "{{request.params.id}}", "n": 9007199254740993}, "colour": 1}';
  const accepted = await server.send(`POST /api/deferred/${request.id}`, { body });
  expect(accepted.headers['mockport-warning']).toMatch(/^[^,]*colour[^,]*$/);
  expect((await response).text).toBe('{"id":"7","n":9007199254740993}');
});

test("an answer may be delayed, forwarded or a fault, and the mock's webhooks follow it", async () => {
  const real = await upstream();
  const server = await start('--allow-forward', '127.0.0.1');
  await server.mock('pay', { ...DEFERRED, webhooks: [{ url: `${real.url}/hook` }] });
  const answered = async (json) => {
    const response = server.send('GET /mock/pay/7').catch((error) => error);
    const request = await next(server);
    await sleep(100);
    const start = performance.now();
    await answer(server, request, json);
    return [await response, performance.now() - start];
  };
  expect((await answered({ delayMs: 80 }))[1]).toBeGreaterThanOrEqual(80);
  expect((await answered({ forward: real.url }))[0].text).toBe('real');
  expect((await answered({ fault: 'reset' }))[0].code).toBe('ECONNRESET');
  await expect.poll(() => real.seen.filter(({ url }) => url === '/hook').length).toBe(3);
});

test('a request that gets no answer in time gets a 504, and counts as unmatched', async () => {
  const server = await start();
  await server.mock('pay', { route: '/pay', response: { deferred: { timeoutMs: 50 } } });
  const { status, text } = await server.send('GET /mock/pay');
  expect([status, JSON.parse(text).detail]).toEqual([504, expect.stringContaining('no answer within 50 ms')]);
  expect(await server.json('GET /api/status')).toMatchObject({ done: false, requests: 1, unmatched: 1 });
  const { requests } = await server.json('GET /api/requests?matched=false');
  expect(requests).toMatchObject([{ mock: null, response: { statusCode: 504 } }]);
  expect((await server.json('POST /api/verify', { json: { done: true } })).message).toContain('no answer within 50 ms');
  expect((await answer(server, requests[0], {})).status).toBe(404);
});

test('nothing is done while a request waits, and a waiting verification hears how that ends', async () => {
  const server = await start();
  const verify = (waitMs) => server.json('POST /api/verify', { json: { done: true, waitMs } });
  await server.mock('pay', DEFERRED);
  const response = server.send('GET /mock/pay/1');
  const request = await next(server);
  expect(await server.json('GET /api/status')).toMatchObject({ done: false, pending: [], unmatched: 0 });
  await server.send('DELETE /api/requests');
  expect((await verify()).message).toBe('Expected everything to be done, but 1 deferred request had no answer yet.\n');
  const answered = verify(600_000);
  await answer(server, request, {});
  expect([(await answered).ok, (await response).status]).toEqual([true, 200]);

  await server.mock('pay', { ...DEFERRED, response: { deferred: { timeoutMs: 200 } } });
  const timedOut = server.send('GET /mock/pay/2');
  expect((await verify(600_000)).message).toMatch(/unmatched\)\n +The mock "pay" is deferred, and got no answer/);
  await timedOut;
});

test('an answer at the last moment is either delivered or refused, never lost', async () => {
  const server = await start();
  await server.mock('pay', { route: '/pay', response: { deferred: { timeoutMs: 60 } } });
  for (let id = 1; id <= 8; id++) {
    const response = server.status('GET /mock/pay');
    await sleep(48 + 2 * id);
    expect([
      [204, 200],
      [404, 504],
    ]).toContainEqual([(await answer(server, { id }, {})).status, await response]);
  }
});

test('a request stops waiting when its client leaves or its scope is reset', async () => {
  const server = await start();
  const scope = server.scope('t');
  await scope.mock('pay', DEFERRED);
  const { socket, write } = await open(server.port);
  write(head('GET /scope/t/mock/pay/1'));
  const left = await next(scope);
  socket.destroy();
  await expect.poll(() => waiting(scope)).toEqual([]);
  expect((await answer(scope, left, {})).status).toBe(404);
  expect(await scope.status('POST /api/verify', { json: { done: true } })).toBe(200);

  const aborted = expect(scope.send('GET /mock/pay/2')).rejects.toThrow();
  const request = await next(scope);
  await scope.send('POST /api/reset');
  expect((await answer(scope, request, {})).status).toBe(404);
  await aborted;
  expect(await server.json('GET /api/scopes')).toEqual({ scopes: [] });
});

test("scopes do not see each other's requests, but the channel can follow its own mock into them", async () => {
  const server = await start();
  const [one, other] = [server.scope('one'), server.scope('other')];
  await server.mock('shared', DEFERRED);
  await one.mock('own', { ...DEFERRED, route: '/own' });
  const responses = [one.text('GET /mock/pay/1'), one.text('GET /mock/own')];
  const [shared, own] = [await next(one, 'mock=shared'), await next(one, 'mock=own')];
  expect([shared.path, own.path]).toEqual(['/pay/1', '/own']);
  expect([await waiting(other), await waiting(server), await waiting(server, 'mock=own')]).toEqual([[], [], []]);
  expect(await waiting(server, 'mock=shared')).toMatchObject([{ id: shared.id, scope: 'one' }]);
  for (const stranger of [other, server]) expect((await answer(stranger, own, {})).status).toBe(404);
  for (const request of [shared, own]) await answer(one, request, { content: request.mock });
  expect(await Promise.all(responses)).toEqual(['shared', 'own']);
});

test('a cursor skips the requests that were listed before, and tells when the mock is gone', async () => {
  const server = await start();
  await server.mock('pay', DEFERRED);
  const follow = (after) => server.send(`GET /api/deferred?mock=pay&waitMs=10000&after=${after}`);
  let cursor = 0;
  for (const id of ['1', '2']) {
    server.send(`GET /mock/pay/${id}`).catch(() => {});
    const { json } = await follow(cursor);
    expect(json.requests).toMatchObject([{ params: { id } }]);
    cursor = json.cursor;
  }
  expect(await waiting(server)).toHaveLength(2);
  const last = follow(cursor);
  await server.mock('pay', DEFERRED);
  expect((await last).status).toBe(404);
  expect(await waiting(server, 'mock=pay&after=0')).toEqual([]);
  await server.send('DELETE /api/mock/pay');
  expect([(await follow(0)).status, (await follow('x')).status]).toEqual([404, 400]);
});

test('a waiting request keeps its whole body, whatever the journal drops', async () => {
  const server = await start('--journal-size', '0');
  await server.mock('pay', DEFERRED);
  const body = 'x'.repeat(2 * 1024 * 1024);
  const response = server.text('POST /mock/pay/1', { body });
  const request = await next(server);
  expect([request.body.length, request.bodyTruncated]).toEqual([body.length, undefined]);
  await server.send('DELETE /api/requests');
  await answer(server, request, { content: 'whole' });
  expect(await response).toBe('whole');
});

test('one response of a sequence may be deferred, and a deferred response has no other fields', async () => {
  const server = await start();
  await server.mock('pay', { route: '/pay', responses: [{ content: 'first' }, { deferred: true }] });
  expect(await server.text('GET /mock/pay')).toBe('first');
  const second = server.text('GET /mock/pay');
  await answer(server, await next(server), { content: 'second' });
  expect(await second).toBe('second');
  expect(await server.refusal({ route: '/a', response: { deferred: true, statusCode: 201 } })).toMatch(
    /^\/response\/statusCode: a deferred response has no other fields/,
  );
  expect(await server.refusal({ route: '/a', response: { deferred: { timeout: 1 } } })).toContain('"timeoutMs"');
  await server.mock('plain', { route: '/plain', response: { deferred: false, content: 'at once' } });
  expect(await server.text('GET /mock/plain')).toBe('at once');
});

test('at most 10,000 requests wait in a channel, and a reset makes room', async () => {
  const server = await start();
  await server.scope('full').mock('pay', { ...DEFERRED, response: { deferred: { timeoutMs: 600_000 } } });
  await server.mock('pay', DEFERRED);
  // Pipelining spares the test 10,000 sockets.
  (await open(server.port)).write(head('GET /scope/full/mock/pay/1').repeat(10_000));
  expect(await next(server.scope('full'), 'after=9999')).toBeDefined();
  const { status, text } = await server.send('GET /mock/pay/2');
  expect([status, text]).toEqual([409, expect.stringContaining('10000 requests are already waiting')]);
  expect(await server.json('GET /api/status')).toMatchObject({ unmatched: 1 });
  await server.scope('full').send('POST /api/reset');
  // A replica needs a moment to hear of the reset.
  const sendAndList = () => server.send('GET /mock/pay/3').catch(() => {}) && waiting(server, 'waitMs=100');
  await expect.poll(sendAndList, { timeout: 20_000 }).not.toEqual([]);
});
