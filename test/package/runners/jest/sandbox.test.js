// Uses each part of the server from inside Jest's sandbox, which has its own classes, modules and timers.
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { readFile } = require('node:fs/promises');
const https = require('node:https');
const { createServer } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { connect, MockportError, startServer, VerificationError } = require('mockport');

// The server must not get the modules that a test has replaced.
jest.mock('fastify', () => ({}));
jest.mock('undici', () => ({}));

const folder = mkdtempSync(join(tmpdir(), 'mockport-jest-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

async function start(options) {
  servers.push(await startServer(options));
  return servers.at(-1);
}

async function call(url, body, headers) {
  const response = await fetch(url, { method: body ? 'POST' : 'GET', body, headers });
  return `${response.status} ${await response.text()}`;
}

test('rules and templates', async () => {
  const mock = await start();
  await mock
    .post(/^\/json\/\d+$/)
    .jsonPathEquals('$.items[?@.id == 1].name', 'hat')
    .jsonSchema({ properties: { kind: { const: { a: [1] } }, at: { format: 'date' } }, required: ['kind'] })
    .header('X-Key', /^k\d$/i)
    .reply({ template: true, content: '{{request.json.items.[0].name}} {{size request.json.items}}' });
  await mock.post('/xml').xpathEquals('//b/@c', '1').reply(200, Uint8Array.of(104, 105));
  const json = JSON.stringify({ items: [{ id: 1, name: 'hat' }], kind: { a: [1] }, at: '2020-01-02' });

  expect(await call(`${mock.url}/json/1`, json, { 'X-Key': 'K1' })).toBe('200 hat 1');
  expect(await call(`${mock.url}/json/1`, json.replace('2020', 'x'), { 'X-Key': 'K1' })).toMatch(/^400 .*date/s);
  expect(await call(`${mock.url}/json/1`, '{', { 'X-Key': 'K1' })).toMatch(/^400 mock not matched/);
  expect(await call(`${mock.url}/xml`, '<a><b c="1"/></a>')).toBe('200 hi');
  expect(await call(`${mock.url}/xml`, '<a>')).toMatch(/^400 mock not matched/);
});

test('a YAML file and an OpenAPI description', async () => {
  const mock = await start({ mocks: [file('a,b.yaml', 'mocks:\n  - {route: GET /a, response: {content: yaml}}\n')] });
  const content = { 'application/json': { schema: { type: 'string', pattern: '^x{3}$' } } };
  const paths = { '/b': { get: { responses: { 200: { description: 'A text', content } } } } };
  await mock.import({ openapi: '3.1.0', info: { title: 'An API', version: '1' }, paths });

  expect([await call(`${mock.url}/a`), await call(`${mock.url}/b`)]).toEqual(['200 yaml', '200 "xxx"']);
});

test('a plugin object', async () => {
  const rule = (test) => ({ schema: { properties: { of: { const: { a: [1] } } } }, test, explain: () => ({}) });
  const plugin = {
    name: 'p',
    rules: { always: rule(() => true) },
    helpers: { later: async () => 'text' },
    hooks: [
      {
        phase: 'response',
        when: { type: 'jsonEquals', value: { a: [1] } },
        run: async () => ({ response: { body: Uint8Array.of(104, 105) } }),
      },
    ],
  };
  const mock = await start({ plugins: [plugin] });
  await mock
    .any('/rule')
    .where({ type: 'always', of: { a: [1] } })
    .reply(200);
  await mock.any('/helper').reply({ template: true, content: '{{later}}' });

  expect(await call(`${mock.url}/rule`, '{"a": [1]}')).toBe('200 hi');
  expect(await call(`${mock.url}/helper`)).toMatch(/^500 .*must be synchronous/s);
});

const PLUGIN = "{ name: 'p', helpers: { greet: () => 'hello' } }";

test.each([
  ['an ES module', 'plugin.mjs', `await 0; export default ${PLUGIN};`],
  ['a CommonJS module', 'plugin.cjs', `module.exports = ${PLUGIN};`],
  ['a module that was compiled to CommonJS', 'compiled.cjs', `exports.__esModule = true; exports.default = ${PLUGIN};`],
])('a plugin from %s', async (_, name, text) => {
  const mock = await start({ plugins: [file(name, text)] });
  await mock.get('/a').reply({ template: true, content: '{{greet}}' });
  expect(await call(`${mock.url}/a`)).toBe('200 hello');
});

test('TLS with a generated CA', async () => {
  const mock = await start({ tlsPort: 0 });
  await mock.get('/a').reply(200, 'secure');
  const [{ tlsUrl }] = (await mock.channels()).channels;
  const [response] = await once(https.get(`${tlsUrl}/a`, { ca: await mock.caCertificate(), agent: false }), 'response');
  expect(String(await response.toArray())).toBe('secure');
});

test('forwarding', async () => {
  const upstream = await start();
  await upstream.post('/a').bodyEquals('up').reply(201, 'down');
  const mock = await start({ mode: 'forward', forwardTo: upstream.url });
  expect(await call(`${mock.url}/a`, 'up')).toBe('201 down');
});

test("the dashboard and the API's description", async () => {
  const mock = await start();
  for (const path of ['/ui', '/ui/app.js', '/api/docs/swagger-ui.css'])
    expect(await call(new URL(path, mock.url))).toMatch(/^200 .{100}/s);
  expect((await mock.openApi()).paths).toHaveProperty(['/api/verify']);
});

test('the Redis client loads, and reports what Redis says', async () => {
  const redis = createServer((socket) => {
    socket.on('error', () => {});
    socket.on('data', (bytes) => socket.write('-WRONGPASS go away\r\n'.repeat(`${bytes}`.match(/^\*\d/gm).length)));
  });
  await once(redis.listen(0, '127.0.0.1').unref(), 'listening');
  await expect(start({ redisUrl: `redis://:a@127.0.0.1:${redis.address().port}` })).rejects.toThrow('WRONGPASS');
  redis.close();
});

test("results and errors are of the test's own classes", async () => {
  const mock = await start();
  expect(await mock.status()).toStrictEqual({ done: true, pending: [], requests: 0, unmatched: 0 });
  const failures = [
    [() => mock.getMock('none'), MockportError],
    [() => mock.verify({ route: '/a' }), VerificationError],
    [() => start({ basePort: Number(new URL(mock.url).port) }), Error],
    [() => mock.get('/a').reply(200, readFile(__filename)), TypeError],
    [() => mock.close().then(() => connect(mock.url, { readyMs: 0 })), MockportError],
  ];
  for (const [fail, type] of failures) await expect(fail()).rejects.toBeInstanceOf(type);
  expect(require('mockport/client').MockportError).toBe(MockportError);
  expect(new MockportError('a')).toBeInstanceOf(Error);
});

test('fake timers stop neither the client nor the server', async () => {
  jest.useFakeTimers();
  try {
    const mock = await start();
    await mock.get('/a').reply({ delayMs: 20, content: 'late' });
    expect(await call(`${mock.url}/a`)).toBe('200 late');
    for (const _ of [1, 2, 3]) await mock.verify({ route: '/b', count: 0, waitMs: 20 });
    await mock.close();
  } finally {
    jest.useRealTimers();
  }
});

test('after resetModules, old servers go on and new ones start', async () => {
  const old = await start();
  jest.resetModules();
  servers.push(await require('mockport').startServer());
  expect(require('mockport/jest').test).toBeInstanceOf(Function);
  for (const mock of [old, servers.at(-1)]) {
    await mock.post('/a').xpathExists('/a').reply(204);
    expect(await call(`${mock.url}/a`, '<a/>')).toBe('204 ');
  }
});
