import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rule } from '../support/rules.js';
import { start } from '../support/server.js';
import { CLOSE, exchange, head, open } from '../support/socket.js';

async function startWithBodyMock() {
  const server = await start('--max-body', '100');
  await server.mock('hit', { matchRule: rule('bodyEquals', 'hello') });
  return server;
}

const methodsSeen = async (server) => (await server.json('GET /api/requests')).requests.map(({ method }) => method);
const statusesIn = (text) => Array.from(text.matchAll(/HTTP\/1\.1 (\d{3}) [A-Z]/g), (found) => Number(found[1]));

test('Expect: 100-continue is invited, unless the body is too large', async () => {
  const { port } = await startWithBodyMock();
  const [small, large] = [await open(port), await open(port)];
  small.write(head('POST /mock/a', 'Expect: 100-continue', 'Content-Length: 5'));
  await small.until(/100 Continue/);
  small.write('hello');
  expect(statusesIn(await small.until(/hit/))).toEqual([100, 200]);
  large.write(head('POST /mock/a', 'Expect: 100-continue', 'Content-Length: 101'));
  expect(statusesIn(await large.until(/}/))).toEqual([413]);
});

test.each([
  ['chunks', `${head('POST /mock/a', CLOSE, 'Transfer-Encoding: chunked')}2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n`],
  ['a GET', `${head('GET /mock/a', CLOSE, 'Content-Length: 5')}hello`],
  ['HTTP/1.0', 'POST /mock/a HTTP/1.0\r\nContent-Length: 5\r\n\r\nhello'],
  [
    'an offer of h2c',
    `${head('POST /mock/a', 'Connection: Upgrade, close', 'Upgrade: h2c', 'Content-Length: 5')}hello`,
  ],
])('a body is read from %s', async (_name, request) => {
  const { port } = await startWithBodyMock();
  expect(await exchange(port, request)).toMatch(/^HTTP\/1.1 200 OK.*\r\n\r\nhit$/s);
});

test('a connection stays usable after an offer of h2c, and is given no idle timeout', async () => {
  const { port } = await startWithBodyMock();
  const connection = await open(port);
  connection.write(head('POST /mock/a', 'Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'Content-Length: 5'));
  await sleep(20);
  connection.write('hello');
  expect(await connection.until(/hit/)).not.toMatch(/timeout=/);
  connection.write(head('GET /api/health'));
  expect(statusesIn(await connection.until(/"ok"/))).toEqual([200, 200]);
});

test.each([
  ['an unknown method', head('FOO /mock/a'), 200],
  ['a broken header', head('GET /mock/a', 'no colon'), 400],
  ['too large a head', head('GET /mock/a', `X: ${'x'.repeat(70_000)}`), 431],
])('after offers of h2c, a request with %s is answered', async (_name, request, status) => {
  const server = await start();
  await server.mock('any', { route: '/a' });
  const connection = await open(server.port);
  const offer = ['Connection: Upgrade', 'Upgrade: h2c'];
  connection.write(head('GET /mock/a', ...offer));
  await connection.until(/any/);
  connection.write(head('POST /mock/a', ...offer, 'Content-Length: 5'));
  await sleep(20);
  connection.write('hello');
  await connection.until(/any.*any/s);
  connection.write(request);
  expect(statusesIn(await connection.until(/(HTTP\/1.1 \d+.*){3}/s))).toEqual([200, 200, status]);
});

test('a client that leaves mid-request uses no mock up', async () => {
  const server = await start();
  await server.mock('once', { route: '/a', times: 1 });
  for (const line of ['POST /mock/a', 'FOO /mock/a', 'POST /api/mock/once']) {
    const connection = await open(server.port);
    connection.write(`${head(line, 'Expect: 100-continue', 'Content-Length: 10')}abc`);
    await connection.until(/100 Continue/);
    connection.socket.resetAndDestroy();
  }
  expect(await server.text('GET /mock/a')).toBe('once');
});

const METHODS = [
  'get',
  'Post',
  'FOO',
  'PURGE',
  'GETS',
  'GE',
  'POSTAL',
  'PLAY',
  'DESCRIBE',
  'M-X_1',
  'connect',
  'QUERY',
];

test.each(METHODS)('the method %s is matched, and journalled as sent', async (method) => {
  const server = await start();
  await server.mock('hit', { route: `${method.toLowerCase()} /a`, matchRule: rule('bodyEquals', 'hello') });
  const request = `${head(`${method} /mock/a`, CLOSE, 'Content-Length: 5')}hello`;
  expect(await exchange(server.port, request)).toMatch(/^HTTP\/1.1 200 OK.*hit$/s);
  expect(await methodsSeen(server)).toEqual([method]);
});

test('unknown methods mix with others on one connection, pipelined or in turn', async () => {
  const server = await start();
  await server.mock('hit', { route: '/a' });
  const methods = ['GET', 'FOO', 'POST', 'bar', 'BAZ', 'PUT'];
  const requests = methods.map((method) => `${head(`${method} /mock/a`, 'Content-Length: 2')}hi`);
  const pipelined = await exchange(server.port, requests.join('') + head('GET /api/health', CLOSE));
  expect(statusesIn(pipelined)).toEqual(Array(7).fill(200));
  const connection = await open(server.port);
  for (const [index, request] of requests.entries()) {
    connection.write(request);
    await connection.until(new RegExp(`(hit.*){${index + 1}}`, 's'));
  }
  expect(await methodsSeen(server)).toEqual([...methods, ...methods]);
});

test('an unknown method may arrive in pieces, and carry a large body', async () => {
  const server = await start();
  await server.mock('hit', { route: 'FOO /a', matchRule: rule('bodyMatches', 'x!$') });
  const connection = await open(server.port);
  for (const piece of ['f', 'o', head('o /mock/a', 'Content-Length: 1000001'), 'x'.repeat(1_000_000), '!']) {
    connection.write(piece);
    await sleep(10);
  }
  expect(await connection.until(/hit|matched/)).toMatch(/^HTTP\/1.1 200/);
});

test('a connection with very many unknown methods is closed in good order', async () => {
  const server = await start();
  await server.mock('hit', { route: '/a' });
  const answers = await exchange(server.port, head('FOO /mock/a').repeat(100));
  expect(statusesIn(answers)).toEqual(Array(100).fill(200));
  expect(answers.match(/Connection: close/g)).toHaveLength(1);
});

test('head in lower case gets no body, and an unknown method never passes for POST', async () => {
  const server = await start();
  await server.mock('hit', { route: 'GET /a' });
  expect(await exchange(server.port, head('head /mock/a', CLOSE))).toMatch(/Content-Length: 3.*\r\n\r\n$/s);
  expect(await exchange(server.port, head('FOO /api/reset', CLOSE))).toMatch(/^HTTP\/1.1 405/);
  expect(await server.text('GET /mock/a')).toBe('hit');
});

test('raw UTF-8 in a URL or a header is read as text', async () => {
  const server = await start();
  await server.mock('hit', { route: '/é', matchRule: rule('headerEquals', 'żółw', { name: 'a' }) });
  const request = Buffer.from(head('GET /mock/é?q=ż', CLOSE, 'a: żółw')).toString('latin1');
  expect(await exchange(server.port, request)).toMatch(/hit$/);
  expect((await server.json('GET /api/requests')).requests).toMatchObject([
    { url: '/%C3%A9?q=%C5%BC', query: { q: ['ż'] }, headers: { a: 'żółw' } },
  ]);
});

test.each([
  ['\x16\x03\x01\x02\x00', /plain HTTP/],
  ['PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n', /not valid HTTP/],
  ['F(O /mock/a HTTP/1.1\r\n\r\n', /not valid HTTP/],
  ['x'.repeat(1000), /not valid HTTP/],
  [head('FOO /mock/a', 'bad header'), /not valid HTTP/],
  [`${head('POST /mock/a', 'Transfer-Encoding: chunked')}zz\r\n`, /not valid HTTP/],
  [head('GET ftp://localhost/api/mock', CLOSE), /does not say what it is for/],
  [head('CONNECT localhost:99999'), /CONNECT takes/],
])('%j gets a 400 that says why', async (request, reason) => {
  const { port } = await start();
  const answer = await exchange(port, request);
  expect(statusesIn(answer)).toEqual([400]);
  expect(answer).toMatch(reason);
});

test('no damaged request gets a 500 or stops the server', async () => {
  const server = await startWithBodyMock();
  const requests = [
    `${head('POST /mock/%E0%A4%A?a=%', 'Content-Type: text/plain; charset=utf-16', 'Content-Length: 5')}hello`,
    `${head('foo /mock/a', 'Content-Encoding: gzip', 'Transfer-Encoding: chunked')}2\r\nhi\r\n0\r\n\r\n`,
    `${head('PUT /api/mock/a%20?x', 'Origin: null', 'Content-Length: 28')}{"route":"/b","response":{}}`,
  ];
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.string({ unit: fc.constantFrom(...'\0\r\n %/:aZ9\xff'), maxLength: 3 }),
  );
  const damaged = fc.tuple(fc.constantFrom(...requests), fc.array(edit, { maxLength: 3 })).map(([request, edits]) =>
    edits.reduce((text, [at, lost, added]) => {
      const index = at % text.length;
      return text.slice(0, index) + added + text.slice(index + lost);
    }, request),
  );
  const property = fc.asyncProperty(damaged, async (request) => {
    const connection = await open(server.port);
    connection.socket.end(request, 'latin1');
    expect(statusesIn(await connection.closed).filter((status) => status >= 500)).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(await server.text('POST /mock/a', { body: 'hello' })).toBe('hit');
});
