import { once } from 'node:events';
import { createServer, connect as dial } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { connect, MockportError, startServer, VerificationError } from '../../src/index.ts';
import { API_ROUTES } from '../../src/server/control/routes.ts';

async function started(options) {
  const mock = await startServer(options);
  onTestFinished(() => mock.close());
  return mock;
}

const text = async (url, init) => (await fetch(url, init)).text();

async function tcpServer(onConnection) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return { server, port: server.address().port, url: `http://127.0.0.1:${server.address().port}` };
}

test('a builder gives the definition that it spells', async () => {
  const mock = await started();
  const definitionOf = async (handle) => (await mock.getMock((await handle).id)).definition;
  const base = mock.post('/a').header('A', 'b');
  const full = base
    .query('q', /^x\/y$/giu)
    .jsonEquals([1], { ignoreArrayOrder: true })
    .cookieExists('c')
    .times(2)
    .priority(3)
    .ttlMs(9)
    .optional()
    .scenario({ name: 's' })
    .description('d');
  const header = { type: 'headerEquals', name: 'A', value: 'b' };
  expect(await definitionOf(full.reply(201, { a: new Date(0) }, { B: 1 }))).toEqual({
    route: 'POST /a',
    matchRule: {
      type: 'allOf',
      rules: [
        header,
        { type: 'queryMatches', name: 'q', value: '(?i)^x\\/y$' },
        { type: 'jsonEquals', value: [1], ignoreArrayOrder: true },
        { type: 'cookieExists', name: 'c' },
      ],
    },
    ...{ times: 2, priority: 3, ttlMs: 9, optional: true, scenario: { name: 's' }, description: 'd' },
    response: { statusCode: 201, headers: { B: 1 }, json: { a: '1970-01-01T00:00:00.000Z' } },
  });
  expect(await definitionOf(base.id('a/b c?').replies([{}], 'cycle'))).toEqual({
    route: 'POST /a',
    matchRule: header,
    responses: [{}],
    order: 'cycle',
  });
});

test('bodies, RegExps and plain definitions are served', async () => {
  const mock = await started();
  await mock.get(/^\/TEXT\/\d+$/i).reply(200, 'ż');
  await mock.any('/bytes').reply(200, new Uint8Array([104, 105]));
  await mock.on('PURGE', '/big').reply(200, [9007199254740993n, null]);
  await mock.add({
    matchRule: { type: 'not', rule: { type: 'pathMatches', value: /^\/[a-y](?=.)/ } },
    response: { json: null },
  });
  const answers = [
    text(`${mock.url}/text/1`),
    text(`${mock.url}/bytes`),
    text(`${mock.url}/big`, { method: 'PURGE' }),
    text(`${mock.url}/zz`),
  ];
  expect(await Promise.all(answers)).toEqual(['ż', 'hi', '[9007199254740993,null]', 'null']);
  expect((await fetch(`${mock.url}/text/1`, { method: 'POST' })).status).toBe(400);
});

test.each(
  [
    [{ a: /x/ }, '/matchRule/value/a is a RegExp'],
    [{ a: undefined }, '/matchRule/value/a is undefined'],
    [undefined, '/matchRule/value is undefined'],
    [{ a: Number.NaN }, 'is NaN'],
    [{ a: new Map() }, 'is an instance of Map'],
    [{ a: new URLSearchParams('a') }, 'is an instance of URLSearchParams'],
    [new Error('a'), 'is an instance of Error'],
    [{ a: Promise.resolve() }, 'is an instance of Promise'],
    [{ a: expect.any(String) }, "is a test runner's matcher"],
  ].map(([value, error]) => [error, value]),
)('a value that JSON would loosen is refused: %s', async (error, value) => {
  const mock = await started();
  await expect(mock.post('/a').jsonContains(value).reply(200)).rejects.toThrow(error);
  await expect(mock.verify({ matchRule: { type: 'jsonContains', value } })).rejects.toThrow(error);
});

test('a slip that would weaken a mock or a verification throws', async () => {
  const mock = await started();
  for (const slip of [{ mock: undefined }, { count: undefined }, { matchRule: undefined }]) {
    await expect(mock.verify({ route: '/a', atMost: 1, ...slip })).rejects.toThrow('is undefined');
  }
  expect((await mock.verify({ route: '/a', count: 0, waitMs: undefined })).ok).toBe(true);
  expect(() => mock.get('/a').where(undefined)).toThrow('takes a rule');
  await expect(async () => await mock.get('/a').times(1)).rejects.toThrow('end it with reply()');
  expect(() => mock.scope(null)).toThrow('cannot be the name');
});

test("errors carry the server's words", async () => {
  const mock = await started();
  const refusal = await mock
    .get('/a')
    .times(0)
    .reply(200)
    .catch((error) => error);
  expect(refusal).toBeInstanceOf(MockportError);
  expect(refusal).toMatchObject({
    status: 400,
    errors: [{ pointer: '/times' }],
    message: expect.stringContaining('at least 1'),
  });
  await fetch(`${mock.url}/b`);
  const failure = await mock.verify({ route: '/a' }).catch((error) => error);
  expect(failure).toBeInstanceOf(VerificationError);
  expect([failure.count, failure.closest[0].path]).toEqual([0, '/b']);
  expect(failure.message).toMatch(/^Expected at least 1 request for \/a, but got none/);
  expect(failure.stack).toContain('client.test.js');
  expect((await mock.add({ route: '/a', response: {}, colour: 1 })).warnings).toEqual([
    expect.stringContaining('colour'),
  ]);
});

test('it covers the control API', async () => {
  const mock = await started({ token: 'secret' });
  const events = await mock.events();
  const handle = await mock.get('/a').id('a').reply(200);
  await fetch(`${mock.url}/a`);
  const checks = {
    verify: async () => (await handle.verify({ count: 1 })).count === 1,
    getMock: async () => (await mock.getMock('a')).calls === 1,
    listMocks: async () => (await mock.mocks({ limit: 0 })).total === 1,
    listRequests: async () =>
      (await handle.verify()).requests[0].id === (await mock.requests({ route: 'GET /a' })).requests[0].id,
    explain: async () => (await mock.explain({ method: 'GET', url: '/a' })).winner === 'a',
    getStatus: async () => (await mock.status()).done,
    getMetrics: async () => (await mock.metrics()).includes('mockport_mocks{channel="0"} 1'),
    clearRequests: async () => (await mock.clearRequests()) ?? (await mock.status()).requests === 0,
    deleteMock: async () => (await handle.delete()) ?? (await mock.mocks()).total === 0,
    changeSettings: async () => (await mock.settings({ cors: true })).cors,
    getSettings: async () => (await mock.settings()).cors,
    setScenarioState: async () => (await mock.setScenario('s/1', 'on')) === undefined,
    listScenarios: async () => (await mock.scenarios()).scenarios[0].name === 's/1',
    listScopes: async () => (await mock.scope('ż /').status()) && (await mock.scopes()).scopes[0].name === 'ż /',
    listChannels: async () => (await mock.channels()).current === '0',
    getHealth: async () => (await mock.health()).status === 'ok' && 'paths' in (await mock.openApi()),
    reset: async () => (await mock.reset()) ?? !(await mock.settings()).cors,
    getCaCertificate: async () => (await mock.caCertificate()).startsWith('-----BEGIN CERTIFICATE'),
    importMocks: async () => (await mock.import([{ id: 'b', route: '/b', response: {} }])).imported === 1,
    exportMocks: async () => (await mock.export()).mocks[0].id === 'b',
    listDeferred: async () => (await mock.deferred()).requests.length === 0,
    answerDeferred: async () => (await mock.answerDeferred(7, {}).catch((error) => error.status)) === 404,
    openPort: async () => (await fetch(`${(await mock.openPort()).url}/b`)).ok,
    async streamEvents() {
      const types = [];
      for await (const { type } of events) if (types.push(type) === 5) break;
      return types.join() === 'mock,request,reset,mock,reset';
    },
  };
  for (const [name, check] of Object.entries(checks)) expect(await check(), name).toBe(true);
  expect(API_ROUTES.map(({ operationId }) => operationId).filter((id) => !checks[id])).toEqual(['setMock', 'putMock']);
});

test('a scope reaches every channel, and disposing of it resets it there', async () => {
  const mock = await started({ channels: ['pay', 'mail'] });
  const scope = (await connect(mock.channel('mail').url)).scope();
  await scope.get('/a').reply(200, 'mail');
  await scope.channel('pay').get('/a').reply(200, 'pay');
  expect([await text(`${scope.url}/a`), await text(`${scope.channel('pay').url}/a`)]).toEqual(['mail', 'pay']);
  expect((await (await connect(scope.url)).status()).requests).toBe(1);
  await scope[Symbol.asyncDispose]();
  expect([await mock.scopes(), await mock.channel('mail').scopes()]).toEqual([{ scopes: [] }, { scopes: [] }]);
  expect(() => mock.channel('sms')).toThrow('The channels are pay, mail');
  expect(() => mock.scope('..')).toThrow('cannot be the name');
});

test('servers share nothing, and closing one ends its port and its streams', async () => {
  const plugins = [{ name: 'p', helpers: { one: () => 1 } }];
  const [one, two] = [await started({ plugins }), await started()];
  const response = { template: true, content: '{{one}}' };
  await one.get('/a').reply(response);
  await expect(two.get('/a').reply(response)).rejects.toThrow('unknown helper "one"');
  const events = await one.events();
  await one[Symbol.asyncDispose]();
  expect(await events[Symbol.asyncIterator]().next()).toMatchObject({ done: true });
  await expect(fetch(one.url)).rejects.toThrow();
  await expect(one.status()).rejects.toThrow('after the client was closed');
});

test.each([
  [{ port: 1 }, 'unknown option "port"; did you mean "basePort"?'],
  [{ journalSize: -1 }, 'the option journalSize must be a whole number'],
  [{ plugin: 'a.js' }, 'did you mean "plugins"?'],
])('startServer refuses %j', async (options, error) => {
  await expect(startServer(options)).rejects.toThrow(error);
});

test('connect waits for a server, but not for a token', async () => {
  const { server, port, url } = await tcpServer((socket) => socket.destroy());
  await expect(connect(url, { readyMs: 100 })).rejects.toThrow('not ready within 100 ms');
  const waiting = connect(url, { token: 't', readyMs: 20_000 });
  await once(server, 'connection');
  await new Promise((resolve) => server.close(resolve));
  await started({ basePort: port, token: 't' });
  expect((await (await waiting).status()).done).toBe(true);
  await expect(connect(url, { readyMs: 600_000 })).rejects.toMatchObject({ status: 401 });
  await expect(connect('localhost:1')).rejects.toThrow('is not an address');
});

test('a call times out, but not for the wait that it asked for', async () => {
  const mock = await started({ channels: 2 });
  let isMute = false;
  const { url } = await tcpServer((socket) => {
    const upstream = dial(new URL(mock.url).port, '127.0.0.1').on('error', () => {});
    upstream.pipe(socket.on('data', (bytes) => isMute || upstream.write(bytes)));
  });
  const remote = await connect(url, { timeoutMs: 1000 });
  onTestFinished(() => remote.close());
  expect(() => remote.channel(1)).toThrow('ports are mapped');
  expect(() => remote.directUrl).toThrow('ports are mapped');
  await expect(remote.openPort()).rejects.toThrow('ports are mapped');
  expect((await remote.verify({ route: '/a', count: 0, waitMs: 1200 })).ok).toBe(true);
  isMute = true;
  await expect(remote.status()).rejects.toThrow('no answer within 1000 ms');
});
