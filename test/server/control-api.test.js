import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';

test('a mock is created, read, replaced and deleted', async () => {
  const server = await start();
  const definition = { route: 'GET /a', description: 'é', response: { content: 'one' } };
  expect(await server.status('PUT /api/mock/a%2Fb', { json: definition })).toBe(204);
  expect(await server.text('GET /mock/a')).toBe('one');
  expect(await server.json('GET /api/mock/a%2Fb')).toEqual({ id: 'a/b', definition, calls: 1, done: true });

  await server.mock('a%2Fb', { route: 'GET /b' });
  expect(await server.json('GET /api/mock/a%2Fb')).toMatchObject({ calls: 0, done: false });
  expect(await server.status('GET /mock/a')).toBe(400);

  expect(await server.status('DELETE /api/mock/a%2Fb')).toBe(204);
  expect(await server.status('GET /mock/b')).toBe(400);
  for (const method of ['GET', 'DELETE']) {
    const { status, headers, json } = await server.send(`${method} /api/mock/a%2Fb`);
    expect([status, headers['content-type']]).toEqual([404, 'application/problem+json; charset=utf-8']);
    expect(json).toEqual({ title: 'Not Found', status: 404, detail: expect.stringContaining('"a/b"'), errors: [] });
  }
});

test('mocks are listed in order of registration, a page at a time', async () => {
  const server = await start();
  for (const id of ['a', '__proto__', 'c', 'a']) await server.mock(id, { route: `/${id}` });
  const ids = async (query) => (await server.json(`GET /api/mock${query}`)).mocks.map(({ id }) => id);
  expect(await ids('')).toEqual(['__proto__', 'c', 'a']);
  expect(await ids('?offset=1&limit=1')).toEqual(['c']);
  expect(await server.json('GET /api/mock?limit=0')).toEqual({ mocks: [], total: 3 });
  for (const query of ['limit=-1', 'limit=x', 'limt=1', 'limit=1&limit=2']) {
    expect(await server.status(`GET /api/mock?${query}`), query).toBe(400);
  }
});

test('a definition is read back with every digit', async () => {
  const server = await start();
  const value = '[9007199254740993,1.10,1e400,{"__proto__":1}]';
  await server.mock('a', `{"matchRule":{"type":"jsonEquals","value":${value}},"response":{}}`);
  expect(await server.text('GET /api/mock/a')).toContain(value);
  expect(await server.text('GET /api/mock')).toContain(value);
});

test('reset restores the start-up state of its own channel only', async () => {
  const { channels } = await start('--channels', '2', '--unmatched-status', '501');
  for (const channel of channels) {
    await channel.mock('a', { route: '/a', scenario: { name: 's', next: 'on' } });
    await channel.send('GET /mock/a');
    expect(await channel.json('PATCH /api/settings', { json: { unmatchedStatus: 404 } })).toEqual({
      unmatchedStatus: 404,
      cors: false,
      mode: 'mock',
      forwardTo: null,
    });
  }
  const [first, second] = channels;
  expect(await first.status('POST /api/reset', { body: 'ignored', headers: { 'content-type': '???' } })).toBe(204);
  expect(await first.json('GET /api/requests')).toEqual({ requests: [], dropped: 0 });
  expect(await first.json('GET /api/scenarios')).toEqual({ scenarios: [] });
  expect(await first.status('GET /mock/a')).toBe(501);
  expect([await second.text('GET /mock/a'), await second.status('GET /mock/b')]).toEqual(['a', 404]);
});

test.each([{ unmatchedStatus: 200 }, { unmatchedStatus: '404' }, { unmatchedStatus: 404, colour: 1 }, 404])(
  'the settings %j are refused whole',
  async (json) => {
    const server = await start();
    expect(await server.status('PATCH /api/settings', { json })).toBe(400);
    expect(await server.json('GET /api/settings')).toEqual({
      unmatchedStatus: 400,
      cors: false,
      mode: 'mock',
      forwardTo: null,
    });
  },
);

const JSON_TEXT = '{"route":"/a","response":{"content":"café","headers":{"V":1.10}}}';
const YAML_TEXT = 'x: &x {content: café}\r\nroute: /a\r\nresponse:\r\n  <<: *x\r\n  headers: {V: 1.10}\r\n';

test.each([
  ['JSON without a type', JSON_TEXT, {}],
  ['JSON as a form', JSON_TEXT, { 'content-type': 'application/x-www-form-urlencoded' }],
  ['JSON with a malformed type', JSON_TEXT, { 'content-type': 'json' }],
  ['a byte order mark', `\ufeff${JSON_TEXT}`, {}],
  ['UTF-16', Buffer.from(`\ufeff${JSON_TEXT}`, 'utf16le'), {}],
  ['UTF-16 without a mark', Buffer.from(JSON_TEXT, 'utf16le').swap16(), {}],
  ['Windows-1252', Buffer.from(JSON_TEXT, 'latin1'), {}],
  ['gzip', gzipSync(JSON_TEXT), { 'content-encoding': 'gzip' }],
  ['YAML with CR alone', YAML_TEXT.replaceAll('\n', ''), { 'content-type': 'text/yaml' }],
  ['YAML', YAML_TEXT, { 'content-type': 'application/yaml' }],
])('a definition may come as %s', async (_name, body, headers) => {
  const server = await start();
  expect(await server.status('POST /api/mock/a', { body, headers })).toBe(204);
  expect(await server.send('GET /mock/a')).toMatchObject({ text: 'café', headers: { v: '1.10' } });
});

test('a guess at the encoding is warned of, beside other warnings', async () => {
  const server = await start();
  const body = Buffer.from('{"route":"/é","colour":1,"response":{}}', 'latin1');
  expect((await server.send('POST /api/mock/a', { body })).headers['mockport-warning']).toMatch(/Windows-1252.*colour/);
});

test("YAML's own numbers are numbers in JSON, and keep their spelling as text", async () => {
  const server = await start();
  const body = 'matchRule: {type: jsonEquals, value: [.5, +1, 0x10, 007]}\nresponse: {headers: {a: 007}}';
  await server.send('POST /api/mock/a', { body, headers: { 'content-type': 'text/yaml' } });
  expect(await server.send('POST /mock', { json: [0.5, 1, 16, 7] })).toMatchObject({
    status: 200,
    headers: { a: '007' },
  });
});

const aliasBomb = Array.from({ length: 12 }, (_, i) => `a${i}: &a${i} [${Array(9).fill(i ? `*a${i - 1}` : 'x')}]`);

test.each([
  ['', 'application/json', /empty/],
  ['{\n "route": "/a",,}', 'application/json', /line 2, column 16/],
  ['route: /a', 'text/plain', /Content-Type: application\/yaml/],
  ['['.repeat(100_000) + ']'.repeat(100_000), 'application/json', /512 levels/],
  ['['.repeat(100_000), 'application/json', /cannot be read as JSON/],
  ['a: [', 'text/yaml', /YAML.*line 1/],
  ['a: &a [*a]', 'text/yaml', /YAML/],
  ['['.repeat(20_000), 'text/yaml', /YAML/],
  [aliasBomb.join('\n'), 'text/yaml', /alias/],
])('an unreadable body is refused with the reason (%#)', async (body, type, detail) => {
  const server = await start();
  const { json } = await server.send('POST /api/mock/a', { body, headers: { 'content-type': type } });
  expect(json).toMatchObject({ status: 400, detail: expect.stringMatching(detail) });
});

test.each(['/users/1', '/api/users?a=1', '/mockery', '/'])('%s gets a 404 that names the /mock prefix', async (url) => {
  const server = await start('--token', 'secret');
  const { status, json } = await server.send(`POST ${url}`, {
    body: '{',
    headers: { 'content-type': 'application/json' },
  });
  expect(status).toBe(404);
  expect(json.detail).toContain(`request /mock${url}`);
});

test('a control route with the wrong method gets 405', async () => {
  const server = await start();
  expect(await server.send('GET /api/reset')).toMatchObject({ status: 405, headers: { allow: 'POST' } });
  expect((await server.json('POST /api/mock')).detail).toContain('give it an id');
});
