import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { API_ROUTES } from '../../src/server/control/routes.ts';
import { not, rule } from '../support/rules.js';
import { start } from '../support/server.js';
import { CLOSE, exchange, head, open } from '../support/socket.js';

test('with a token, every control route but health needs it, and mocks never do', async () => {
  const server = await start('--token', 'secret');
  const lines = API_ROUTES.map(({ method, url }) => `${method} ${url.replace(/:\w+/, 'x')}`);
  for (const line of [...lines, 'GET /api/openapi.json', 'GET /api/docs', 'POST /%61pi/reset', 'POST /api/reset/']) {
    for (const authorization of ['', 'Bearer secre', 'Basic secret']) {
      expect(await server.status(line, { headers: { authorization } }), line).toBe(
        line === 'GET /api/health' ? 200 : 401,
      );
    }
  }
  const json = { route: '/a', response: {} };
  expect(await server.status('POST /api/mock/a', { json, headers: { authorization: 'bearer secret' } })).toBe(204);
  expect(await server.status('GET /mock/a')).toBe(200);
});

test('a page of another origin cannot make control calls, but can call mocks', async () => {
  const server = await start();
  await server.mock('a', { route: '/a' });
  for (const origin of [
    'https://other.test',
    'null',
    'http://127.0.0.1:1',
    `http://127.0.0.1:${server.port}.other.test`,
  ]) {
    expect((await server.json('POST /api/reset', { headers: { origin } })).detail).toContain('--allow-origin');
    expect(await server.text('GET /mock/a', { headers: { origin } })).toBe('a');
  }
  expect(await server.status('POST /api/reset', { headers: { origin: `http://127.0.0.1:${server.port}` } })).toBe(204);
});

test('an allowed origin gets its preflight without a token, and can read refusals', async () => {
  const origin = 'https://app.test';
  const server = await start('--allow-origin', origin, '--token', 'secret');
  const asking = { 'access-control-request-method': 'PUT', 'access-control-request-headers': 'authorization' };
  expect(await server.send('OPTIONS /api/mock/a', { headers: { origin, ...asking } })).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-origin': origin, 'access-control-allow-headers': 'authorization' },
  });
  expect(await server.status('OPTIONS /api/mock/a', { headers: { origin: 'https://other.test', ...asking } })).toBe(
    403,
  );
  expect(await server.send('POST /api/reset', { headers: { origin } })).toMatchObject({
    status: 401,
    headers: { 'access-control-allow-origin': origin },
  });
});

test('on loopback, a control call with a foreign Host is refused', async () => {
  const server = await start();
  await server.mock('a', { route: '/a' });
  for (const host of ['other.test', 'localhost.other.test:80', '127.0.0.1.other.test']) {
    expect(await server.status('POST /api/reset', { headers: { host, origin: `http://${host}` } }), host).toBe(403);
    expect(await server.text('GET /mock/a', { headers: { host } })).toBe('a');
  }
  for (const host of ['localhost', 'LOCALHOST:1', 'app.localhost', '[::1]:80', '127.0.0.2']) {
    expect(await server.status('GET /api/mock', { headers: { host } }), host).toBe(200);
  }
});

test('a body past --max-body gets 413, however it is sent, and counts as unmatched', async () => {
  const server = await start('--max-body', '1KiB');
  await server.mock('a', { route: '/a', matchRule: not(rule('bodyContains', 'y')) });
  const gzip = { 'content-encoding': 'gzip' };
  expect(await server.status('POST /mock/a', { body: 'x'.repeat(1024) })).toBe(200);
  expect(await server.status('POST /mock/a', { body: gzipSync('x'.repeat(1024)), headers: gzip })).toBe(200);
  expect(await server.status('POST /mock/a', { body: 'x'.repeat(1025) })).toBe(413);
  expect(await server.status('POST /mock/a', { body: Buffer.alloc(20_000_000) })).toBe(413);
  expect(await server.status('POST /mock/a', { body: gzipSync('x'.repeat(1025)), headers: gzip })).toBe(413);
  const chunks = `${`400\r\n${'x'.repeat(1024)}\r\n`.repeat(3)}0\r\n\r\n`;
  const chunked = head('POST /mock/a', 'Transfer-Encoding: chunked') + chunks;
  expect(await exchange(server.port, chunked + head('GET /mock/a', CLOSE))).toMatch(
    /^HTTP\/1.1 413.*--max-body.*200 OK/s,
  );
  expect(await server.json('GET /api/status')).toMatchObject({ requests: 7, unmatched: 4 });
});

test('a body is not decompressed unless a rule asks for it', async () => {
  const server = await start('--max-body', '1KiB');
  await server.mock('a', { route: '/a' });
  await server.mock('b', { route: '/:other', matchRule: rule('bodyContains', 'x') });
  const bomb = { body: gzipSync('x'.repeat(100_000)), headers: { 'content-encoding': 'gzip' } };
  expect([await server.status('POST /mock/a', bomb), await server.status('POST /mock/b', bomb)]).toEqual([200, 413]);
});

test('a control call may be larger than --max-body, up to 64 MiB', async () => {
  const server = await start('--max-body', '10');
  await server.mock('a', { route: '/a', response: { content: 'x'.repeat(2_000_000) } });
  const connection = await open(server.port);
  connection.write(head('POST /api/mock/a', `Content-Length: ${64 * 1024 * 1024 + 1}`));
  expect(await connection.until(/}/)).toMatch(/^HTTP\/1.1 413/);
});

test('headers may take 64 KiB, in any number of lines', async () => {
  const server = await start();
  await server.mock('a', { matchRule: { type: 'headerExists', name: 'last' } });
  const many = Array.from({ length: 5000 }, (_, i) => `h${i}: x`);
  expect(await exchange(server.port, head('GET /mock/a', CLOSE, ...many, 'last: 1'))).toMatch(/^HTTP\/1.1 200/);
  expect(await server.status('GET /mock/a', { headers: { last: 'x'.repeat(65_000) } })).toBe(200);
  expect(await server.status('GET /mock/a', { headers: { last: 'x'.repeat(66_000) } })).toBe(431);
  expect(await server.status('GET /mock/a', { headers: { last: 'x'.repeat(3_000_000) } })).toBe(431);
});

test('rules may be nested 64 deep', async () => {
  const server = await start();
  const nested = (depth) => (depth === 1 ? rule('pathEquals', 'a') : not(nested(depth - 1)));
  await server.mock('a', { matchRule: nested(64) });
  const { json } = await server.register('a', { matchRule: nested(65), response: {} });
  expect(json.errors).toEqual([{ pointer: `/matchRule${'/rule'.repeat(64)}`, message: expect.stringContaining('64') }]);
});

test.each([1, 20])('a body that cannot be opened is treated alike with %i mocks that want it', async (count) => {
  const server = await start('--max-body', '1KiB');
  for (let i = 0; i < count; i++) await server.mock(`m${i}`, { route: '/a', matchRule: rule('jsonContains', { i }) });
  await server.mock('last', { route: '/*' });
  const send = (coding) =>
    server.status('POST /mock/a', { body: gzipSync(' '.repeat(9999)), headers: { 'content-encoding': coding } });
  expect([await send('gzip'), await send('compress')]).toEqual([413, 400]);
  await server.mock('first', { route: '/a', priority: 1 });
  expect([await send('gzip'), await send('compress')]).toEqual([200, 200]);
});

test('a page of another site cannot make a control call as an image, but can link to the server', async () => {
  const server = await start();
  const statusAs = (site, mode) =>
    server.status('GET /api/mock', { headers: { 'sec-fetch-site': site, 'sec-fetch-mode': mode } });
  const statuses = [
    statusAs('cross-site', 'no-cors'),
    statusAs('same-origin', 'no-cors'),
    statusAs('cross-site', 'navigate'),
  ];
  expect(await Promise.all(statuses)).toEqual([403, 200, 200]);
});
