import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, describe, expect, vi } from 'vitest';
import { Fixture } from '../../src/client/runners/fixture.ts';
import { createTest, test } from '../../src/client/runners/vitest.ts';
import { Transport } from '../../src/client/transport.ts';
import { startServer } from '../../src/index.ts';
import { folder } from '../support/folder.js';

const server = await startServer({ token: 't' });
afterAll(() => server.close());

const remote = createTest({ url: server.url, token: 't' });
const twoChannels = createTest({ server: { channels: ['pay', 'mail'] } });
const lenient = createTest({ autoVerify: false });

test.concurrent.for(Array.from({ length: 20 }, (_, index) => `${index}`))(
  'test %s has a scope of its own',
  async (name, { mock, expect }) => {
    await mock.get('/who').times(1).reply({ content: name, delayMs: 20 });
    expect(await (await fetch(`${mock.url}/who`)).text()).toBe(name);
  },
);

test("it inherits the channel's mocks, need not use them, and finds no earlier test's scope", async ({
  mock,
  mockport,
}) => {
  await mockport.get('/used').reply(200, 'shared');
  await mockport.get('/unused').reply(200);
  expect(await (await fetch(`${mock.url}/used`)).text()).toBe('shared');
  expect((await mockport.scopes()).scopes).toHaveLength(1);
});

describe('the check at the end', () => {
  const messages = [];
  const record = ({ onTestFailed }) => onTestFailed(({ task }) => void messages.push(task.result.errors[0].message));

  test.fails('fails for a pending mock', async ({ mock, onTestFailed }) => {
    record({ onTestFailed });
    await mock.get('/unused').id('idle').reply(200);
  });

  twoChannels.fails('fails for an unmatched request, on any channel', async ({ mock, onTestFailed }) => {
    record({ onTestFailed });
    await fetch(`${mock.channel('mail').url}/stray`);
  });

  test.fails('fails for what a reset would erase', async ({ mock, onTestFailed }) => {
    record({ onTestFailed });
    await fetch(new URL('no-prefix', mock.url));
    await mock.reset();
  });

  test.fails('fails if the channel was reset', async ({ mock, mockport, onTestFailed }) => {
    record({ onTestFailed });
    await mock.get('/unused').reply(200);
    await mockport.reset();
  });

  test('allows a reset when all is done', async ({ mock }) => {
    await mock.get('/a').optional().reply(200);
    await mock.reset();
    expect((await mock.mocks()).total).toBe(0);
  });

  test('explains each', () => {
    expect(messages).toEqual([
      expect.stringMatching(/1 mock is pending.*idle \(GET \/unused\)/s),
      expect.stringMatching(/^On the channel mail: .*GET \/stray/s),
      expect.stringMatching(/GET \/no-prefix.*under \/mock/s),
      expect.stringContaining('reset from elsewhere'),
    ]);
  });

  test('can be turned off for one test', async ({ mock }) => {
    mock.autoVerify = false;
    expect((await fetch(`${mock.url}/stray`)).status).toBe(400);
  });

  lenient('can be turned off for all', async ({ mock }) => {
    expect((await fetch(`${mock.url}/stray`)).status).toBe(400);
  });

  test('leaves a retry a clean scope', { retry: 1 }, async ({ mock, task }) => {
    expect((await mock.status()).requests).toBe(0);
    if (!task.result.retryCount) await fetch(`${mock.url}/stray`);
  });
});

remote('with a running server, the scope is made there', async ({ mock }) => {
  await mock.get('/a').optional().reply(200);
  expect((await server.scopes()).scopes).toMatchObject([{ name: mock.scopeName, mocks: 1 }]);
});

test.extend({ more: 1 })('an extended test has the same server', async ({ mock, mockport }) => {
  await mockport.get('/shared').id('shared').reply(200);
  expect((await mock.getMock('shared')).inherited).toBe(true);
});

test('…as the test that it extends', async ({ mock }) => {
  expect((await mock.getMock('shared')).inherited).toBe(true);
});

test('fake timers stop neither the client nor the server', async ({ mock, onTestFinished }) => {
  await mock.status();
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  await mock.get('/a').reply({ delayMs: 20, content: 'late' });
  const [response] = await once(get(`${mock.url}/a`, { agent: false }), 'response');
  expect(String(await response.toArray())).toBe('late');
  for (const _ of [1, 2, 3]) expect((await mock.verify({ route: '/b', count: 0, waitMs: 20 })).ok).toBe(true);
});

test('a misspelled option is refused', () => {
  expect(() => createTest({ autoverify: false })).toThrow('Unknown option "autoverify"');
});

createTest({ server: {}, token: 'own' })('the token applies to a server that is started', async ({ mock }) => {
  expect((await fetch(new URL('/api/status', mock.url))).status).toBe(401);
  expect((await mock.status()).done).toBe(true);
});

test('timeoutMs and readyMs apply to a server that is started', async ({ onTestFinished }) => {
  const send = vi.spyOn(Transport.prototype, 'send');
  onTestFinished(() => send.mockRestore());
  const fixture = new Fixture({ server: {}, timeoutMs: 20_000, readyMs: 600_000 });
  await fixture.open();
  await fixture.close();
  // The first call gets the smaller of the two limits, and each is 10,000 by default.
  expect(send).toHaveBeenCalledWith(expect.any(String), 'GET /api/channels', { timeoutMs: 20_000 });
});

test('two different tokens are refused', () => {
  expect(() => createTest({ server: { token: 'a' }, token: 'b' })).toThrow('token and server.token differ');
});

test('startServer takes a path with a comma, and both names for the recorded headers', async () => {
  const mocks = [join(folder({ 'a,b.json': '{"mocks": [{"route": "/a", "response": {}}]}' }), 'a,b.json')];
  const mock = await startServer({ mocks, recordHeader: ['X-A'], recordHeaders: ['X-B'] });
  expect((await mock.mocks()).total).toBe(1);
  expect((await mock.settings()).recordHeaders).toEqual(['X-A', 'X-B']);
  await mock.close();
});
