import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect, startServer } from '../../src/index.ts';

async function started(options) {
  const mock = await startServer(options);
  onTestFinished(() => mock.close());
  return mock;
}

const text = async (url, init) => (await fetch(url, init)).text();

function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

function captureWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.flat();
}

test("a function runs in the test's process, once for each request, also through connect with a token", async () => {
  const mock = await connect((await started({ token: 't' })).url, { token: 't' });
  onTestFinished(() => mock.close());
  const seen = [];
  await mock.post('/users/:id').reply(({ params, json }) => {
    seen.push(json.n);
    return { statusCode: 201, json: { id: params.id, n: json.n } };
  });
  const numbers = Array.from({ length: 50 }, (_, n) => n);
  const post = (n) => text(`${mock.url}/users/u${n}`, { method: 'POST', body: JSON.stringify({ n }) });
  expect(await Promise.all(numbers.map(post))).toEqual(numbers.map((n) => `{"id":"u${n}","n":${n}}`));
  expect(seen.sort((a, b) => a - b)).toEqual(numbers);
  await mock.verify({ done: true });
});

test('a function can hold one response back while later ones overtake it', async () => {
  const mock = await started();
  const [arrived, released] = [gate(), gate()];
  await mock.get('/search').reply(
    async ({
      query: {
        q: [q],
      },
    }) => {
      if (q === 'slow') {
        arrived.open();
        await released.opened;
      }
      return { content: q };
    },
  );
  const slow = text(`${mock.url}/search?q=slow`);
  await arrived.opened;
  expect(await text(`${mock.url}/search?q=fast`)).toBe('fast');
  released.open();
  expect(await slow).toBe('slow');
});

const boom = new Error('boom');

test.each([
  ['throws', () => Promise.reject(boom), boom],
  ['throws what is no error', () => Promise.reject('boom'), "'boom'"],
  ['returns nothing', () => {}, 'must return a response'],
  ['returns a list', () => [200, 'ok'], 'must return a response'],
  ['returns an invalid response', () => ({ statusCode: 7 }), '/statusCode'],
  ['returns what is no JSON', () => ({ json: new Map() }), 'an instance of Map'],
])('if a function %s, the request gets a 500 and the next verification throws', async (_, reply, expected) => {
  const mock = await started();
  await mock.get('/a').reply(reply);
  const response = await fetch(`${mock.url}/a`);
  expect([response.status, await response.text()]).toEqual([500, expect.stringContaining('GET /a failed')]);
  await expect(mock.verify({ done: true })).rejects.toThrow(expected);
  await mock.verify({ done: true });
});

test('an error that no verification has thrown is thrown by close, in the scope of the request alone', async () => {
  const mock = await startServer();
  const [failing, bystander] = [mock.scope(), mock.scope()];
  await mock.get('/shared').reply(({ query }) => (query.fail ? Promise.reject(boom) : { content: 'fine' }));
  expect((await fetch(`${failing.url}/shared?fail`)).status).toBe(500);
  expect(await text(`${bystander.url}/shared`)).toBe('fine');
  await bystander.close();
  await expect(failing.close()).rejects.toBe(boom);

  await fetch(`${mock.url}/shared?fail`);
  await expect(mock.close()).rejects.toBe(boom);
  await expect(fetch(`${mock.url}/shared`)).rejects.toThrow();
});

test('a function that is too slow leaves the request unmatched', async () => {
  const mock = await started();
  const released = gate();
  await mock.get('/a').reply(() => released.opened, { timeoutMs: 30 });
  expect((await fetch(`${mock.url}/a`)).status).toBe(504);
  released.open({});
  await expect(mock.verify({ done: true })).rejects.toThrow('no answer within 30 ms');
});

test('a function that never resolves can test a timeout, and everything is done once the client has left', async () => {
  const mock = await started();
  for (let round = 0; round < 20; round++) {
    const controller = new AbortController();
    await mock
      .get('/a')
      .id('a')
      .reply(() => new Promise(() => controller.abort()));
    await expect(fetch(`${mock.url}/a`, { signal: controller.signal })).rejects.toThrow('aborted');
    await mock.verify({ done: true });
  }
});

test('a function ends with its mock, and its id can be used again', async () => {
  const mock = await started();
  const scope = mock.scope();
  const [arrived, released] = [gate(), gate()];
  const reply = (fn) => scope.get('/a').id('a').reply(fn);
  await reply(() => arrived.open() ?? released.opened);
  const held = text(`${scope.url}/a`);
  await arrived.opened;
  await reply(() => ({ content: 'second' }));
  expect(await text(`${scope.url}/a`)).toBe('second');
  released.open({ content: 'first' });
  expect(await held).toBe('first');

  await scope.reset();
  await reply(() => ({ content: 'third' }));
  expect(await text(`${scope.url}/a`)).toBe('third');

  await reply({ deferred: true });
  const manual = text(`${scope.url}/a`);
  const { requests } = await scope.deferred({ waitMs: 5000 });
  await scope.answerDeferred(requests[0].id, { content: 'by hand' });
  expect(await manual).toBe('by hand');

  await reply(() => ({}));
  await scope.close();
  await mock.health();
  expect(await mock.scopes()).toEqual({ scopes: [] });
});

test('a function belongs to one registration, and never answers for another mock with its id', async () => {
  const mock = await started();
  const [other, scope] = [await connect(mock.url), mock.scope()];
  onTestFinished(() => other.close());
  const register = (client, reply) => client.get('/a').id('x').reply(reply);
  await register(mock, () => ({ content: 'old' }));
  expect(await text(`${mock.url}/a`)).toBe('old');
  await register(other, () => sleep(20, { content: 'channel' }));
  expect(await text(`${mock.url}/a`)).toBe('channel');

  const [arrived, released] = [gate(), gate()];
  const handle = await register(scope, () => arrived.open() ?? released.opened);
  const held = text(`${scope.url}/a`);
  await arrived.opened;
  await handle.delete();
  expect(await text(`${scope.url}/a`)).toBe('channel');
  await register(scope, () => ({ content: 'new' }));
  expect(await text(`${scope.url}/a`)).toBe('new');
  released.open({ content: 'held' });
  expect(await held).toBe('held');

  await scope.close();
  await sleep(50);
  expect(await mock.scopes()).toEqual({ scopes: [] });
});

test('json is what the rules saw, also when it is compressed or has a byte order mark', async () => {
  const mock = await started();
  await mock
    .post(`${mock.url}/a`)
    .jsonContains({ a: 1 })
    .reply(({ json }) => ({ json }));
  const bodies = [{ body: '\uFEFF{"a":1}' }, { body: gzipSync('{"a":1}'), headers: { 'Content-Encoding': 'gzip' } }];
  for (const init of bodies) expect(await text(`${mock.url}/a`, { method: 'POST', ...init })).toBe('{"a":1}');
});

test('a function answers under fake timers', async () => {
  const mock = await started();
  await mock.get('/a').reply(() => ({ content: 'a' }));
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const init = { headers: { connection: 'close' } };
  expect([await text(`${mock.url}/a`, init), await text(`${mock.url}/a`, init)]).toEqual(['a', 'a']);
});

test('the client prints the warnings about a mock, an import and a reply', async () => {
  const [mock, warnings] = [await started(), captureWarnings()];
  await mock.get('/fine').reply(200, { id: 1 });
  expect(warnings()).toEqual([]);
  await mock.get('/a').reply({ id: 1 });
  await mock.import([{ id: 'b', route: '/b', response: {}, colour: 1 }]);
  await mock.get('/c').reply(() => ({ name: 'Ada' }));
  await fetch(`${mock.url}/c`);
  await expect
    .poll(warnings)
    .toEqual([
      expect.stringMatching(/the mock GET \/a: .*\/response\/id/),
      expect.stringMatching(/import.*colour/),
      expect.stringMatching(/the reply to GET \/c: .*\/name/),
    ]);
});

test('query, headers and form take objects and iterables', async () => {
  const mock = await started();
  await mock
    .post('/a')
    .query({ page: 2, tag: ['x', 'y'], q: /^h/ })
    .query(new URLSearchParams('on=true'))
    .headers({ 'X-A': 'a' })
    .headers(new Headers({ 'X-B': 'b' }))
    .form({ name: 'Ada' })
    .reply(201);
  const [query, headers] = ['page=2&tag=x&tag=y&q=hat&on=true&more=1', { 'x-a': 'a', 'x-b': 'b' }];
  const status = async (query, headers, name) =>
    (await fetch(`${mock.url}/a?${query}`, { method: 'POST', headers, body: new URLSearchParams({ name }) })).status;
  expect(await status(query, headers, 'Ada')).toBe(201);
  expect(await status(query, headers, 'Bob')).toBe(400);
  for (const pair of query.split('&').slice(0, -1))
    expect(await status(query.replace(pair, ''), headers, 'Ada')).toBe(400);
  for (const name of Object.keys(headers)) expect(await status(query, { ...headers, [name]: '?' }, 'Ada')).toBe(400);
  await expect(mock.get('/b').query({ page: undefined }).reply(200)).rejects.toThrow('undefined');
  expect(() => mock.get('/b').query({ tag: [] })).toThrow('"tag" is empty');
});

test("directUrl and tlsUrl lead to the client's own channel and scope, and are never undefined", async () => {
  const mock = await started({ channels: 2, directPort: 0, tlsPort: 0 });
  const { channels } = await mock.channels();
  const scope = mock.channel(1).scope('t 1');
  expect([mock.directUrl, scope.tlsUrl]).toEqual([channels[0].directUrl, `${channels[1].tlsUrl}/scope/t%201`]);
  await scope.get('/a').reply(200, 'direct');
  expect(await text(`${scope.directUrl}/a`)).toBe('direct');
  const plain = await started();
  expect(() => plain.directUrl).toThrow('directPort: 0');
  expect(() => plain.tlsUrl).toThrow('--tls-port');
});
