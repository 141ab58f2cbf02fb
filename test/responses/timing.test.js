import { expect, test, vi } from 'vitest';
import { compileDelay } from '../../src/responses/delay.ts';
import { createRandom } from '../../src/responses/random.ts';
import { start } from '../support/server.js';
import { CLOSE, exchange, head, open } from '../support/socket.js';

// Only lower bounds are asserted of the clock: a busy machine can make anything late.

async function timed(response) {
  const server = await start();
  await server.mock('a', { route: '/a', response });
  const begin = performance.now();
  const text = await server.text('GET /mock/a');
  return { text, ms: performance.now() - begin, entry: (await server.json('GET /api/requests')).requests[0] };
}

test.each([
  [{ content: 'ab', delayMs: 150 }],
  [{ content: 'ab', delayMs: { min: 150, max: 160 } }],
  [{ content: 'ab', delayMs: { median: 150, p99: 150 } }],
  [{ content: 'ab', bytesPerSecond: 13 }],
  [
    {
      delayMs: 50,
      chunks: [
        { content: 'a', delayMs: 50 },
        { base64: 'Yg==', delayMs: { min: 50, max: 51 } },
      ],
    },
  ],
])('%j takes at least 150 ms', async (response) => {
  const { text, ms, entry } = await timed(response);
  expect(text).toBe('ab');
  expect(Math.min(ms, entry.durationMs)).toBeGreaterThanOrEqual(150);
});

test('random delays have the spread that was asked for', () => {
  const sorted = (definition) => {
    const [delay, random] = [compileDelay(definition, ''), createRandom('1')];
    return Array.from({ length: 20_000 }, () => delay(random)).sort((a, b) => a - b);
  };
  const [uniform, logNormal] = [sorted({ min: 100, max: 300 }), sorted({ median: 100, p99: 1000 })];
  expect([uniform[0], uniform[10_000], uniform.at(-1)].map((ms) => Math.round(ms / 10))).toEqual([10, 20, 30]);
  expect(logNormal[10_000] / 100).toBeCloseTo(1, 1);
  expect(logNormal[19_800] / 1000).toBeCloseTo(1, 1);
  const bounded = sorted({ min: 50, median: 100, p99: 1000, max: 400 });
  expect([bounded[0], bounded[10_000], bounded.at(-1)].map((ms) => Math.round(ms / 10))).toEqual([5, 10, 40]);
});

test.each([
  [{ chunks: [{ content: 'one' }, { content: 'two', delayMs: 60_000 }] }, /one\r\n$/],
  [{ chunks: [{ content: 'two', delayMs: 60_000 }] }, /chunked\r\n.*\r\n\r\n$/s],
  [{ content: `one${'x'.repeat(10_000)}two`, bytesPerSecond: 100 }, /Content-Length: 10006.*one/s],
])('the start of %j arrives before its end is due', async (response, beginning) => {
  const server = await start();
  await server.mock('a', { route: '/a', response });
  const connection = await open(server.port);
  connection.write(head('GET /mock/a'));
  expect(await connection.until(beginning)).not.toContain('two');
});

test('events are framed for an EventSource', async () => {
  const events = [{ event: 'a', id: 7, retry: 10, data: 'x\r\n\n y' }, { data: { n: 1 } }, { data: '' }];
  const { text, entry } = await timed({ events });
  expect(text).toBe('event: a\nid: 7\nretry: 10\ndata: x\ndata: \ndata:  y\n\ndata: {"n":1}\n\ndata: \n\n');
  expect(entry.response.headers).toEqual({ 'content-type': 'text/event-stream', 'cache-control': 'no-cache' });
});

test('pipelined answers keep their order', async () => {
  const server = await start();
  await server.mock('slow', { route: '/slow', response: { content: '<slow>', delayMs: 50 } });
  await server.mock('flow', { route: '/flow', response: { chunks: [{ content: '<flow>' }] } });
  await server.mock('<fast>', { route: '/fast' });
  const requests = head('GET /mock/slow') + head('GET /mock/flow').repeat(20) + head('GET /mock/fast', CLOSE);
  expect((await exchange(server.port, requests)).match(/<\w+>/g).join('')).toBe(`<slow>${'<flow>'.repeat(20)}<fast>`);
});

const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
const ENDLESS = [
  { delayMs: 600_000 },
  { fault: 'hang' },
  { events: [{ data: 'a' }, { data: 'b', delayMs: 600_000 }] },
  { content: 'x'.repeat(10_000), bytesPerSecond: 1 },
];

test.each([
  ['the client goes away', (_server, connections) => connections.map(({ socket }) => socket.destroy())],
  ['the channel is reset', (server) => server.send('POST /api/reset')],
  ['the server stops', (server) => server.close()],
])('every timer and connection is released when %s', async (_name, end) => {
  const server = await start();
  await server.mock('a', { route: '/a', order: 'cycle', responses: ENDLESS });
  const before = timers();
  const connections = await Promise.all(Array.from({ length: 12 }, () => open(server.port)));
  // Two of each three wait for their turn, and one connection has a method that must be replayed.
  for (const [index, { write }] of connections.entries())
    write(index ? head('GET /mock/a').repeat(3) : head('FOO /mock/a'));
  await vi.waitFor(async () => expect((await server.json('GET /api/status')).requests).toBe(34));
  expect(timers()).toBeGreaterThan(before + 8);
  await end(server, connections);
  await Promise.all(connections.map(({ closed }) => closed));
  // One is waitFor's own.
  await vi.waitFor(() => expect(timers()).toBeLessThanOrEqual(before + 2));
});

test('the journal shows a response as pending, then as aborted', async () => {
  const server = await start();
  await server.mock('a', { route: '/a', response: { delayMs: 600_000 } });
  const connection = await open(server.port);
  connection.write(head('GET /mock/a'));
  const response = async () => (await server.json('GET /api/requests')).requests[0]?.response;
  await expect.poll(response).toMatchObject({ statusCode: 200, pending: true });
  connection.socket.destroy();
  await expect.poll(response).toEqual({ statusCode: 200, headers: {}, body: '', aborted: true });
});
