import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createCa, issuerOf } from '../../src/server/tls/certificates.ts';
import { REDIS_URL, start, startWith } from '../support/server.js';
import { CLOSE, exchange, head, open } from '../support/socket.js';
import { listening, upstream } from '../support/upstream.js';

/** A server whose one mock forwards everything to `up`. */
async function forwarding(up, options = {}, response = {}, ...flags) {
  const server = await start('--allow-forward', up.host, ...flags);
  await server.mock('f', { route: '/*', response: { forward: { url: up.url, ...options }, ...response } });
  return { ...server, last: async () => (await server.json('GET /api/requests')).requests.at(-1) };
}

test('bytes, escapes and repeated headers pass both ways', async () => {
  const zipped = gzipSync('x');
  const up = await upstream((response) =>
    response.writeHead(201, 'Made', ['X-A', '1', 'X-A', 'caf\xc3\xa9', 'Content-Encoding', 'gzip']).end(zipped),
  );
  const server = await forwarding(up, { url: `${up.url}/base/?k=1` });
  const answer = await server.send('PUT /mock/a%2Fb/../%7e//c?q=1+2&q=%ff', {
    body: zipped,
    headers: { 'X-B': ['1', '\xff'] },
  });
  expect(up.seen[0]).toMatchObject({ method: 'PUT', url: '/base/a%2Fb/../%7e//c?k=1&q=1+2&q=%ff', body: zipped });
  expect(up.seen[0].rawHeaders.join()).toContain('X-B,1,X-B,\xff');
  expect(up.seen[0].headers.host).toBe(up.host);
  expect([answer.status, answer.bytes, answer.rawHeaders.slice(0, 4)]).toEqual([
    201,
    zipped,
    ['X-A', '1', 'X-A', 'caf\xc3\xa9'],
  ]);
  expect(await exchange(server.port, head('GET /mock/', CLOSE))).toMatch(/^HTTP\/1.1 201 Made/);
});

test('what describes one connection, and the name of the scope, stay behind', async () => {
  const up = await upstream((response) =>
    response.writeHead(200, { Connection: 'x-hop', 'X-Hop': 1, 'Alt-Svc': 'h3=":1"' }).end(),
  );
  const server = await forwarding(up, { headers: { 'X-Set': 'new' }, removeHeaders: ['X-GONE', 'Via'] });
  const hops = { Connection: 'X-Private', 'X-Private': 1, TE: 'trailers', 'Proxy-Authorization': 'a', Upgrade: 'h2c' };
  const own = {
    'X-Mock-Scope': 't',
    baggage: 'a=1, mock-scope=t;p,b=2',
    'X-Gone': 1,
    'X-Set': 'old',
    Via: '1.1 other',
  };
  const { headers } = await server.send('GET /mock/a', { headers: { ...hops, ...own } });
  expect(up.seen[0].headers).toEqual({
    host: up.host,
    connection: 'keep-alive',
    baggage: 'a=1,b=2',
    'x-set': 'new',
    via: expect.stringMatching(/^1.1 other, 1.1 mockport-/),
  });
  expect([headers['x-hop'], headers['alt-svc']]).toEqual([undefined, undefined]);
});

test.each([
  ['/v1/a', '/base/a'],
  ['/v1', '/base'],
  ['/v10/a', '/base/v10/a'],
])('stripPrefix takes whole segments: %s', async (path, expected) => {
  const up = await upstream();
  await (await forwarding(up, { url: `${up.url}/base`, stripPrefix: 'v1/' })).send(`GET /mock${path}`);
  expect(up.seen[0].url).toBe(expected);
});

test.each([
  ['UP/base/b%2F?x=1#f', 'US/scope/t/mock/v1/b%2F?x=1#f'],
  ['/base/b', '/scope/t/mock/v1/b'],
  ['b', 'b'],
  ['../../out', 'UP/out'],
  ['/basement', 'UP/basement'],
  ['https://other.test/base/b', 'https://other.test/base/b'],
  ['myapp://done', 'myapp://done'],
])('the Location %s becomes %s', async (given, expected) => {
  const up = await upstream((response) => response.writeHead(302, { Location: given.replace('UP', up.url) }).end());
  const server = await forwarding(up, { url: `${up.url}/base`, stripPrefix: '/v1' });
  const { headers } = await server.scope('t').send('GET /mock/v1/a');
  expect(headers.location).toBe(expected.replace('UP', up.url).replace('US', `http://127.0.0.1:${server.port}`));
});

test("a mock's own fields apply to the answer, and the journal has both statuses", async () => {
  const up = await upstream((response) => response.writeHead(200, { 'X-A': 'real', 'X-B': 'kept' }).end('body'));
  const server = await forwarding(
    up,
    {},
    { statusCode: 418, headers: { 'x-a': '{{request.path}}' }, template: true, delayMs: 80 },
  );
  const { status, headers, text } = await server.send('GET /mock/a?b');
  expect([status, headers['x-a'], headers['x-b'], text]).toEqual([418, '/a', 'kept', 'body']);
  const entry = await server.last();
  expect(entry).toMatchObject({ mock: 'f', response: { statusCode: 418, body: 'body' } });
  expect(entry.forwarded).toEqual({ url: `${up.url}/a?b`, statusCode: 200, attempts: 1 });
  expect(entry.durationMs).toBeGreaterThanOrEqual(80);
});

test('HEAD keeps the length that the upstream gave, and invents none', async () => {
  const up = await upstream((response, { url }) =>
    response.writeHead(200, url === '/a' ? { 'Content-Length': 7 } : {}).end(),
  );
  const server = await forwarding(up);
  expect((await server.send('HEAD /mock/a')).headers['content-length']).toBe('7');
  expect((await server.send('HEAD /mock/b')).headers['content-length']).toBeUndefined();
});

test('both bodies stream, and the journal has them whole', async () => {
  const up = await listening(createServer((incoming, response) => incoming.pipe(response)));
  const server = await forwarding(up);
  const client = await open(server.port);
  client.write(`${head('POST /mock/echo', 'Transfer-Encoding: chunked')}3\r\none\r\n`);
  // A replica reads an upload whole before it passes it on.
  if (!REDIS_URL) await client.until(/one/);
  const verdict = server.json('POST /api/verify', {
    json: { matchRule: { type: 'bodyEquals', value: 'onetwo' }, waitMs: 3000 },
  });
  client.write('3\r\ntwo\r\n0\r\n\r\n');
  await client.until(REDIS_URL ? /onetwo/ : /two\r\n0\r\n/);
  expect((await verdict).ok).toBe(true);
  expect(await server.last()).toMatchObject({ body: 'onetwo', mock: 'f', response: { body: 'onetwo' } });
});

test('a long body waits for a mock that reads it, and --max-body holds', async () => {
  const up = await upstream((response, { body }) => response.end(String(body.length)));
  const server = await forwarding(up, {}, {}, '--max-body', '1MiB');
  await server.mock('reads', { route: '/a', matchRule: { type: 'bodyContains', value: 'needle' } });
  const long = 'x'.repeat(500_000);
  expect(await server.text('POST /mock/a', { body: `${long}needle` })).toBe('reads');
  expect(await server.text('POST /mock/a', { body: long })).toBe('500000');
  expect(await server.text('POST /mock/b', { body: long })).toBe('500000');
  const chunked = request({ port: server.port, host: '127.0.0.1', method: 'POST', path: '/mock/b' }).on(
    'error',
    () => {},
  );
  chunked.write(long.repeat(3));
  expect((await once(chunked.end(), 'response'))[0].statusCode).toBe(413);
  expect((await server.last()).mock).toBeNull();
  expect(up.seen.filter(({ body }) => body.length > 0)).toHaveLength(2);
});

test('a client that leaves, or a reset, lets go of the upstream', async () => {
  const closes = [];
  const up = await upstream((response) => closes.push(once(response, 'close')) && response.write('start'));
  const server = await forwarding(up);
  const clients = [await open(server.port), await open(server.port)];
  for (const client of clients) {
    client.write(head('GET /mock/a'));
    await client.until(/start/);
  }
  clients[0].socket.destroy();
  await closes[0];
  await server.send('POST /api/reset');
  await closes[1];
  expect(await clients[1].closed).not.toMatch(/0\r\n\r\n$/);
});

test('a dead upstream gives 502, a slow one 504, and one that cuts its body a broken connection', async () => {
  let cut;
  const up = await upstream((response, { url }) => {
    if (url === '/cut') response.write('half');
    cut = () => response.destroy();
  });
  const server = await forwarding(up, { timeoutMs: 150 });
  expect(await server.send('GET /mock/slow')).toMatchObject({
    status: 504,
    text: expect.stringContaining('within 150 ms'),
  });
  const client = await open(server.port);
  client.write(head('GET /mock/cut'));
  await client.until(/half/);
  cut();
  expect(await client.closed).toMatch(/half\r\n$/);
  expect(await server.last()).toMatchObject({
    response: { aborted: true },
    forwarded: { error: expect.stringContaining('closed') },
  });
  up.close();
  expect(await server.status('GET /mock/dead')).toBe(502);
  expect((await server.last()).forwarded.error).toBe(`${up.url} refused the connection`);
});

test.each([
  ['PUT', 2, 200, 3],
  ['PUT', 1, 503, 2],
  ['POST', 2, 502, 1],
  ['POST', { count: 2, anyMethod: true, backoffMs: 1 }, 200, 3],
])('%s with the retries %j gets %i after %i calls', async (method, retries, status, calls) => {
  const up = await upstream((response, _, nth) =>
    nth === 1 ? response.destroy() : response.writeHead(nth === 2 ? 503 : 200).end(),
  );
  const server = await forwarding(up, { retries });
  expect(await server.status(`${method} /mock/a`, { body: 'b' })).toBe(status);
  expect(up.seen.map(({ body }) => String(body))).toEqual(Array(calls).fill('b'));
});

test('redirects are followed only when asked, only to allowed hosts, and without credentials', async () => {
  const [allowed, other] = [await upstream(), await upstream()];
  const targets = { '/a': [307, '/b'], '/b': [303, allowed.url], '/other': [302, other.url], '/loop': [302, '/loop'] };
  const up = await upstream((response, { url }) =>
    response.writeHead(targets[url][0], { Location: targets[url][1] }).end(),
  );
  const server = await forwarding(
    up,
    { followRedirects: true, headers: { 'X-Key': 'k' } },
    {},
    '--allow-forward',
    allowed.host,
  );
  expect(await server.text('POST /mock/a', { body: 'b', headers: { Authorization: 'a', Cookie: 'c' } })).toBe('real');
  expect(up.seen[1]).toMatchObject({
    method: 'POST',
    body: Buffer.from('b'),
    headers: { authorization: 'a', 'x-key': 'k' },
  });
  expect([allowed.seen[0].method, ...Object.keys(allowed.seen[0].headers)]).toEqual([
    'GET',
    'host',
    'connection',
    'via',
  ]);
  expect(await server.send('GET /mock/other')).toMatchObject({
    status: 403,
    text: expect.stringContaining('--allow-forward'),
  });
  expect(other.seen).toEqual([]);
  expect(await server.status('GET /mock/loop')).toBe(502);
});

test('a loop ends with 508, though one channel may call another; and the control API is out of reach', async () => {
  const server = await start('--channels', '2', '--allow-forward', '127.0.0.1');
  const [a, b] = server.channels;
  await a.mock('f', { route: '/*', response: { forward: `http://127.0.0.1:${b.port}/mock` } });
  await b.mock('back', { route: '/loop', response: { forward: `http://127.0.0.1:${a.port}/mock` } });
  await b.mock('end', { route: '/end' });
  expect([await a.status('GET /mock/loop'), await a.text('GET /mock/end')]).toEqual([508, 'end']);
  await a.mock('f', { route: '/*', response: { forward: true } });
  expect(await a.status(`POST http://127.0.0.1:${b.port}/api/reset`)).toBe(403);
  expect(await b.text('GET /mock/end')).toBe('end');
});

test("an upstream's certificate is checked, unless that is turned off", async () => {
  const credentials = await (await issuerOf(await createCa()))(['127.0.0.1']);
  const up = await listening(
    createSecureServer(credentials, (_, response) => response.end('secure')),
    'https',
  );
  expect(await (await forwarding(up)).send('GET /mock/a')).toMatchObject({
    status: 502,
    text: expect.stringContaining('insecure'),
  });
  expect(await (await forwarding(up, { insecure: true })).text('GET /mock/a')).toBe('secure');
});

test('hooks see and change a forwarded exchange', async () => {
  const up = await upstream();
  const hooks = [
    { phase: 'request', run: () => ({ request: { url: '/changed' } }) },
    { phase: 'response', run: ({ response }) => ({ response: { body: `${response.body}!` } }) },
  ];
  const server = await startWith([{ name: 'p', hooks }], '--mode', 'forward', '--allow-forward', up.host);
  expect([await server.text(`GET ${up.url}/a`), up.seen[0].url]).toEqual(['real!', '/changed']);
});

test.each([
  [{ forward: 'ftp://a.test' }, /^\/response\/forward: not a URL/],
  [{ forward: 'http://u:p@a.test' }, /Authorization header/],
  [{ forward: { url: 'http://b.test' } }, /^\/response\/forward\/url: .*--allow-forward b.test:80/],
  [{ forward: true, content: 'a' }, /one body/],
  [{ forward: { timeout: 1 } }, /timeoutMs/],
  [{ forward: { headers: { Connection: 'close' } } }, /cannot be set/],
])('%j is refused', async (response, message) => {
  expect(await (await start('--allow-forward', 'a.test')).refusal({ route: '/a', response })).toMatch(message);
});

test.each([
  ['a.test', ['http://a.test', 'https://A.test.:9'], ['http://b.a.test', 'http://aa.test', 'http://a.test.b.test']],
  ['a.test:443', ['https://a.test'], ['http://a.test', 'https://a.test:444']],
  ['*.a.test', ['http://b.a.test', 'http://c.b.a.test'], ['http://a.test', 'http://ba.test']],
  ['*:81', ['http://a.test:81'], ['http://a.test']],
  ['[::1]:81', ['http://[0::1]:81'], ['http://[::2]:81']],
  ['*', ['https://a.test'], []],
])('--allow-forward %s, at registration', async (pattern, allowed, refused) => {
  const server = await start('--allow-forward', pattern);
  const statusOf = async (forward) => (await server.register('f', { route: '/a', response: { forward } })).status;
  for (const url of allowed) expect(await statusOf(url), url).toBe(204);
  for (const url of refused) expect(await statusOf(url), url).toBe(400);
});
