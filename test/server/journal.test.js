import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Journal } from '../../src/journal/journal.ts';
import { Ring } from '../../src/journal/ring.ts';
import { UNMATCHED } from '../../src/journal/slot.ts';
import { start } from '../support/server.js';

const requestsOf = async (server, query = '') => (await server.json(`GET /api/requests${query}`)).requests;

test('an entry holds the request as it was sent, and what became of it', async () => {
  const server = await start();
  await server.mock('m', { route: 'POST /a/:id', response: { statusCode: 201 } });
  await server.send('POST /mock/a/b%20c?q=1+2&q=&__proto__=x', { body: 'é', headers: { 'X-A': ['1', '2'] } });
  await server.send('DELETE /api/mock/m');
  const { text, json } = await server.send('GET /api/requests');
  expect(text).toContain('"query":{"q":["1 2",""],"__proto__":["x"]}');
  expect(json.requests).toEqual([
    {
      id: 1,
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      scope: null,
      method: 'POST',
      url: '/a/b%20c?q=1+2&q=&__proto__=x',
      path: '/a/b%20c',
      query: expect.anything(),
      headers: { 'x-a': ['1', '2'], 'content-length': '2', host: `127.0.0.1:${server.port}`, connection: 'close' },
      body: 'é',
      params: { id: 'b c' },
      mock: 'm',
      response: { statusCode: 201, headers: {}, body: '' },
      durationMs: expect.any(Number),
    },
  ]);
});

test('a binary body is kept as sent, and a long one is cut at 1 MiB', async () => {
  const server = await start();
  const zipped = gzipSync('abc');
  await server.send('POST /mock/a', { body: zipped, headers: { 'content-encoding': 'gzip' } });
  await server.send('POST /mock/a', { body: `x${'é'.repeat(600_000)}` });
  const [binary, long] = await requestsOf(server);
  expect([binary.body, binary.bodyBase64, binary.mock]).toEqual([undefined, zipped.toString('base64'), null]);
  expect([long.bodyTruncated, Buffer.byteLength(long.body)]).toEqual([true, 1024 * 1024 - 1]);
});

test.each([0, 1, 3])('a journal of size %i drops the oldest, and its counts stay exact', async (size) => {
  const server = await start('--journal-size', String(size));
  await server.mock('m', { route: '/0' });
  for (let i = 0; i < 5; i++) await server.send(`GET /mock/${i}`);
  const { requests, dropped } = await server.json('GET /api/requests');
  expect([requests.map(({ path }) => path), dropped]).toEqual([
    ['/0', '/1', '/2', '/3', '/4'].slice(5 - size),
    5 - size,
  ]);
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: [], requests: 5, unmatched: 4 });
});

test('the journal holds 64 MiB at most', async () => {
  const server = await start();
  const body = Buffer.alloc(1024 * 1024, 'x');
  for (let i = 0; i < 66; i++) await server.send('POST /mock/a', { body });
  expect(await server.json('GET /api/requests?limit=0')).toEqual({ requests: [], dropped: 3 });
});

test('filters combine, and a mistyped one is refused', async () => {
  const server = await start();
  await server.mock('a', { route: '/a/:id', response: { statusCode: 503 } });
  for (const line of ['GET /mock/a/1', 'GET /mock/b', 'POST /mock/a/2']) await server.send(line);
  const filters = {
    'mock=a': [1, 3],
    'matched=false': [2],
    'route=POST+/a/:x': [3],
    'status=5xx': [1, 3],
    'status=400': [2],
    'after=1&limit=1': [2],
    'after=1&mock=a': [3],
  };
  for (const [query, ids] of Object.entries(filters)) {
    expect(
      (await requestsOf(server, `?${query}`)).map(({ id }) => id),
      query,
    ).toEqual(ids);
  }
  for (const query of ['mocks=a', 'matched=no', 'status=5', 'route=GET']) {
    expect(await server.status(`GET /api/requests?${query}`), query).toBe(400);
  }
});

test('a reader can ask for the newest entries, for some ids, and for brief ones', async () => {
  const server = await start();
  await server.mock('m', { route: '/:name' });
  for (const name of ['a', 'b', 'c'.repeat(2000)]) await server.send(`POST /mock/${name}?q=1`, { body: 'sent' });
  const idsOf = async (query) => (await server.json(`GET /api/requests?${query}`)).requests.map(({ id }) => id);
  expect(await Promise.all(['last=2', 'last=9', 'last=0', 'ids=3,1,8'].map(idsOf))).toEqual([
    [2, 3],
    [1, 2, 3],
    [],
    [1, 3],
  ]);
  for (const query of ['last=1&limit=1', 'ids=1,x'])
    expect(await server.status(`GET /api/requests?${query}`)).toBe(400);
  const [brief] = (await server.json('GET /api/requests?last=1&brief=true')).requests;
  const path = `/${'c'.repeat(1023)}`;
  expect(brief).toEqual({
    ...{ id: 3, time: expect.any(String), scope: null, method: 'POST', url: path, path, mock: 'm' },
    ...{ query: {}, headers: {}, params: {}, response: { statusCode: 200 }, durationMs: expect.any(Number) },
  });
});

test('clearing it keeps the mocks and their calls, and ids go on', async () => {
  const server = await start();
  await server.mock('a', { route: '/a' });
  await server.send('GET /mock/a');
  await server.send('DELETE /api/requests');
  await server.send('GET /mock/a');
  expect(await requestsOf(server)).toMatchObject([{ id: 2 }]);
  expect((await server.json('GET /api/mock/a')).calls).toBe(2);
});

test('deleting with a filter removes only those requests, from the counts too', async () => {
  const server = await start();
  await server.mock('a', { route: '/a' });
  for (const path of 'xaxxax') await server.send(`GET /mock/${path}`);
  await server.send('DELETE /api/requests?matched=false');
  await server.send('GET /mock/a');
  expect((await requestsOf(server)).map(({ id }) => id)).toEqual([2, 5, 7]);
  expect(await server.json('GET /api/status')).toEqual({ done: true, pending: [], requests: 3, unmatched: 0 });
});

test('an entry shows no framing and no body that were not sent', async () => {
  const server = await start();
  await server.mock('a', {
    route: '/a',
    response: { headers: { 'Content-Length': 99, 'Content-Type': 'a/b' }, content: 'abc' },
  });
  for (const method of ['GET', 'HEAD']) await server.send(`${method} /mock/a`);
  const sent = (body) => ({ statusCode: 200, headers: { 'content-type': 'a/b' }, body });
  expect((await requestsOf(server)).map(({ response }) => response)).toEqual([sent('abc'), sent('')]);
});

test('answers are kept while there is room, and never push requests out', async () => {
  const server = await start();
  await server.mock('a', { route: '/a', response: { content: 'x'.repeat(1_000_000) } });
  await server.mock('b', { route: '/b', response: { content: 'x'.repeat(2_000_000) } });
  for (let turn = 0; turn < 80; turn++) await server.send('GET /mock/a');
  await server.send('GET /mock/b');
  const responses = (await requestsOf(server)).map(({ response }) => response);
  expect(responses.map(({ body }) => body?.length)).toEqual([...Array(64), ...Array(16).fill(1_000_000), 0]);
  expect([responses[0], responses[80].bodyTruncated]).toEqual([{ statusCode: 200 }, true]);
});

test('reusing slots and pages never damages an entry that some journal still holds', () => {
  const length = fc.oneof(fc.nat(4200), fc.constant(32_768 - 14));
  const steps = fc.array(fc.record({ owner: fc.nat(2), length, action: fc.nat(12) }), {
    minLength: 50,
    maxLength: 200,
  });
  const property = fc.property(fc.nat(40), steps, (capacity, all) => {
    const ring = new Ring(capacity);
    const journals = [0, 1, 2].map(() => new Journal(ring));
    let held = [];
    for (const [i, { owner, length, action }] of all.entries()) {
      if (action === 0) {
        journals[owner].clear();
        held = held.filter((one) => one.owner !== owner);
        continue;
      }
      const sent = { method: 'GET', url: `/${1000 + i}`, rawHeaders: ['a', ''], body: Buffer.alloc(length, i) };
      journals[owner].record(sent, UNMATCHED).state = action === 1 ? 'pending' : 'sent';
      if (held.push({ owner, ...sent }) > capacity) held.shift();
    }
    const plain = ({ url, rawHeaders, body }) => [url, rawHeaders, body.toString('latin1')];
    for (const [owner, journal] of journals.entries()) {
      const own = held.filter((one) => one.owner === owner);
      expect(Array.from(journal.entries(), plain)).toEqual(own.map(plain));
      expect(journal.dropped).toBe(journal.total - own.length);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
