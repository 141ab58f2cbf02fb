import { afterAll, describe, expect } from 'vitest';
import { startServer } from '../../src/index.ts';
import { createTest, test } from '../../src/vitest.ts';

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

  test('explains both', () => {
    expect(messages).toEqual([
      expect.stringMatching(/1 mock is pending.*idle \(GET \/unused\)/s),
      expect.stringMatching(/^On the channel mail: .*GET \/stray/s),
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
