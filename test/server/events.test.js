import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';

async function subscribe(port, prefix = '', query = '') {
  const connection = await open(port);
  // HTTP/1.0, so that no chunk headers come between the events.
  connection.write(head(`GET ${prefix}/api/events${query}`).replace('1.1', '1.0'));
  await connection.until(/text\/event-stream/);
  const until = async (pattern) =>
    Array.from((await connection.until(pattern)).matchAll(/^event: (\w+)\ndata: (.*)\n\n/gm), ([, type, data]) => [
      type,
      JSON.parse(data),
    ]);
  return { socket: connection.socket, until };
}

test('a scope hears of itself and of what it inherits, also after a reset', async () => {
  const server = await start();
  const [channel, scope] = [await subscribe(server.port), await subscribe(server.port, '/scope/a')];
  await server.mock('shared', { route: '/x' });
  await server.scope('a').mock('own', { route: '/y' });
  await server.scope('a').send('POST /api/reset');
  for (const one of [server.scope('a'), server.scope('b'), server])
    await one.send('POST /mock/x', { body: 'a\n\nevent: b' });
  const { requests } = await server.json('GET /api/requests');
  await server.send('POST /api/reset');
  const last = /"what":"all","scope":null}\n\n/;
  const [set, reset] = [
    ['mock', { id: 'shared', action: 'set', scope: null }],
    ['reset', { what: 'all', scope: null }],
  ];
  expect(await channel.until(last)).toEqual([set, ['request', requests[0]], reset]);
  expect(await scope.until(last)).toMatchObject([
    set,
    ['mock', { id: 'own', scope: 'a' }],
    ['reset', { scope: 'a' }],
    ['request', { scope: 'a' }],
    reset,
  ]);
});

test('brief events leave the bodies out, for their reader alone', async () => {
  const server = await start();
  const readers = [await subscribe(server.port, '', '?brief=true'), await subscribe(server.port)];
  await server.send('POST /mock/x', { body: 'sent' });
  const events = await Promise.all(readers.map(({ until }) => until(/}\n\n/)));
  expect(events.map(([[, { path, body }]]) => [path, body])).toEqual([
    ['/x', undefined],
    ['/x', 'sent'],
  ]);
});

test('a reader that stalls holds nothing up, and is told how much it missed', async () => {
  const server = await start();
  await server.mock('a', { route: '/a' });
  const reader = await subscribe(server.port);
  reader.socket.pause();
  for (let turn = 0; turn < 60; turn++)
    expect(await server.text('POST /mock/a', { body: 'x'.repeat(500_000) })).toBe('a');
  await server.replicas[0].send('GET /api/status');
  reader.socket.resume();
  const events = await reader.until({ test: (text) => /"count":\d+}\n\n$/.test(text.slice(-30)) });
  const [type, { count }] = events.pop();
  expect([type, count + events.length]).toEqual(['dropped', 60]);
  expect(count).toBeGreaterThan(20);
});

test("metrics count a channel's requests in all scopes, through resets", async () => {
  // Each replica counts what it has served itself.
  const [server] = (await start('--channels', 'a,b')).replicas;
  await server.mock('m', { route: '/x', responses: [{}, { delayMs: 30 }] });
  for (const path of ['x', 'x', 'y']) await server.send(`GET /mock/${path}`);
  await server.send('DELETE /api/requests');
  await server.scope('s').send('GET /mock/x');
  await server.send('GET /api/scopes');
  const { text, headers } = await server.send('GET /api/metrics');
  expect(headers['content-type']).toMatch(/^text\/plain; version=0\.0\.4/);
  for (const line of text.trimEnd().split('\n'))
    expect(line).toMatch(/^(?:# (?:HELP|TYPE) \w+ .+|\w+(?:\{[^ ]+\})? [\d.e-]+)$/);
  const samples = Object.fromEntries(
    text.split('\n').map((line) => line.replace('mockport_', '').replace('channel="a"', '').split(' ')),
  );
  expect(samples).toMatchObject({
    'requests_total{,matched="true"}': '3',
    'requests_total{,matched="false"}': '1',
    'request_duration_seconds_bucket{,le="+Inf"}': '4',
    'mocks{}': '1',
    'scopes{}': '1',
    'journal_entries{}': '1',
    'responses_in_flight{}': '0',
  });
  expect(Number(samples['request_duration_seconds_bucket{,le="0.025"}'])).toBeLessThan(4);
  await server.send('POST /api/reset');
  expect(await server.text('GET /api/metrics')).toContain('matched="true"} 3');
  expect(await server.channels[1].text('GET /api/metrics')).toContain('{channel="b",matched="true"} 0');
});
