import { Agent } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { Channel, SWEEP_MS } from '../../src/state/channel.ts';
import { start } from '../support/server.js';

const namesOf = async (server) => (await server.json('GET /api/scopes')).scopes.map(({ name }) => name);

test.each([
  ['/scope/a', { 'x-mock-scope': 'b', baggage: 'mock-scope=c' }, 'a'],
  ['', { 'x-mock-scope': 'b', baggage: 'mock-scope=c' }, 'b'],
  ['', { 'x-mock-scope': '', baggage: 'u=1, mock-scope = c ;p=1,z=2' }, 'c'],
  ['', { baggage: ['u=1', 'mock-scope=%C5%BC%2C'] }, 'ż,'],
  ['/scope/%C5%BC%2F', {}, 'ż/'],
  ['', { 'x-mock-scope': ['a,b', 'a,b'] }, 'a,b'],
  ['', { baggage: 'no-mock-scope=a,u=1;mock-scope=b,mock-scope-x=c' }, null],
])('the prefix "%s" with %j names the scope %s on both planes', async (prefix, headers, scope) => {
  const server = await start();
  await server.send(`PUT ${prefix}/api/mock/m`, {
    headers,
    json: { route: '/x', response: { template: true, content: '{{request.baseUrl}}' } },
  });
  expect(await server.text(`GET ${prefix}/mock/x`, { headers })).toBe(`http://127.0.0.1:${server.port}${prefix}/mock`);
  expect((await server.json(`GET ${prefix}/api/requests`, { headers })).requests).toMatchObject([{ scope, url: '/x' }]);
  expect(await namesOf(server)).toEqual(scope === null ? [] : [scope]);
});

test.each([
  ['/scope/', {}],
  ['/scope/%2E%2E', {}],
  ['', { 'x-mock-scope': ['a', 'b'] }],
  ['', { baggage: 'mock-scope=a,mock-scope=b' }],
  ['', { 'x-mock-scope': 'x'.repeat(1025) }],
])('the prefix "%s" with a bad name never reaches the channel (%#)', async (prefix, headers) => {
  const server = await start();
  await server.mock('m', { route: '/x' });
  expect(await server.status(`POST ${prefix}/api/reset`, { headers })).toBe(400);
  expect(await server.text(`GET ${prefix}/mock/x`, { headers })).toMatch(/"status":400.*scope/);
  expect(await server.json('GET /api/status')).toEqual({ done: false, pending: ['m'], requests: 1, unmatched: 1 });
});

test("its own mocks go first, whatever the precedence of the channel's", async () => {
  const server = await start();
  const scope = server.scope('a');
  await server.mock('shared', { route: 'GET /x/y', priority: 9 });
  await scope.mock('own', { route: '/*', times: 1 });
  const { candidates } = await scope.json('POST /api/explain', { json: { method: 'GET', url: '/x/y' } });
  expect(candidates[1].reasons).toEqual([`it matches, but "own" is the scope's own, and those are tried first`]);
  expect([
    await scope.text('GET /mock/x/y'),
    await scope.text('GET /mock/x/y'),
    await scope.status('HEAD /mock/x/y'),
  ]).toEqual(['own', 'shared', 200]);
  expect(await scope.text('GET /mock/x/z')).toMatch(/GET \/x\/z \(in the scope a\).*own.*used up.*shared/s);
  expect(await server.text('GET /mock/z')).toMatch(/^(?!.*own).*named no scope/s);
});

test('calls, sequences and scenarios of inherited mocks are its own', async () => {
  const server = await start();
  const [a, b] = [server.scope('a'), server.scope('b')];
  const steps = {
    route: '/s',
    times: 2,
    scenario: { name: 'flow', next: 'on' },
    responses: [{ content: '1' }, { content: '2' }],
  };
  await server.mock('steps', steps);
  const seen = [];
  for (const one of [a, b, a, server]) seen.push(await one.text('GET /mock/s'));
  expect([...seen, await a.status('GET /mock/s')]).toEqual(['1', '1', '2', '1', 400]);
  expect(await a.json('GET /api/mock/steps')).toMatchObject({ calls: 2, done: true, inherited: true });
  expect((await server.json('GET /api/mock/steps')).calls).toBe(1);
  expect((await server.scope('c').json('GET /api/scenarios')).scenarios).toEqual([
    { name: 'flow', state: 'start', states: ['start', 'on'] },
  ]);
  await server.mock('steps', steps);
  expect(await a.text('GET /mock/s')).toBe('1');
});

test('it lists, deletes and waits for only its own mocks', async () => {
  const server = await start();
  const scope = server.scope('a');
  await server.mock('shared', { route: '/a' });
  await scope.mock('own', { route: '/b' });
  const ids = async (one, query = '') => (await one.json(`GET /api/mock${query}`)).mocks.map(({ id }) => id);
  expect([await ids(server), await ids(scope), await ids(scope, '?inherited=true')]).toEqual([
    ['shared'],
    ['own'],
    ['own', 'shared'],
  ]);
  expect((await scope.json('GET /api/status')).pending).toEqual(['own']);
  expect((await scope.json('DELETE /api/mock/shared')).detail).toContain('Delete it outside the scope');
  expect(await scope.text('GET /mock/a')).toBe('shared');
  expect(await server.json('GET /api/status')).toMatchObject({ pending: ['shared'], requests: 0 });
});

test('settings are inherited, and change for one scope alone', async () => {
  const server = await start();
  await server.scope('a').send('PATCH /api/settings', { json: { unmatchedStatus: 404 } });
  await server.send('PATCH /api/settings', { json: { cors: true } });
  expect(await server.scope('a').json('GET /api/settings')).toMatchObject({ unmatchedStatus: 404, cors: true });
  expect(
    await Promise.all([server.scope('a'), server.scope('b'), server].map((one) => one.status('GET /mock/x'))),
  ).toEqual([404, 400, 400]);
});

test('a reset drops one scope and aborts only its responses; that of the channel drops all', async () => {
  const server = await start();
  const [a, b] = [server.scope('a'), server.scope('b')];
  await server.mock('hang', { route: '/x', response: { fault: 'hang' } });
  const [inA, inB] = [a, b].map((one) => one.send('GET /mock/x').catch(({ code }) => code));
  for (const one of [a, b]) await one.send('POST /api/verify', { json: { mock: 'hang', waitMs: 10_000 } });
  await a.send('POST /api/reset');
  expect([await inA, await namesOf(server)]).toEqual(['ECONNRESET', ['b']]);
  expect((await b.json('GET /api/requests')).requests[0].response.pending).toBe(true);
  await server.send('POST /api/reset');
  expect([await inB, await namesOf(server)]).toEqual(['ECONNRESET', []]);
});

test('a refused call makes no scope', async () => {
  const server = await start();
  await server.scope('a').refusal({});
  await server.scope('b').send('POST /api/verify', { json: { mock: 'none' } });
  expect(await namesOf(server)).toEqual([]);
});

test("scopes share the journal's room, and each knows what it lost", async () => {
  const server = await start('--journal-size', '3');
  const [a, b, c] = ['a', 'b', 'c'].map(server.scope);
  const held = async (one) => Object.values(await one.json('GET /api/requests')).map((part) => part.length ?? part);
  for (const one of [a, b, b]) await one.send('GET /mock/x');
  await b.send('POST /api/reset');
  for (const one of [c, c]) await one.send('GET /mock/x');
  expect(await held(a)).toEqual([1, 0]);
  await c.send('GET /mock/x');
  expect([await held(a), await held(c)]).toEqual([
    [0, 1],
    [3, 0],
  ]);
});

test('parallel tests with the same ids and paths never collide', async () => {
  const server = await start();
  const agent = new Agent({ keepAlive: true, maxSockets: 20 });
  onTestFinished(() => agent.destroy());
  const oneTest = async (name) => {
    const scope = server.scope(name);
    await scope.mock('m', { route: '/x', times: 3, response: { content: name, delayMs: { min: 0, max: 5 } } });
    expect(await Promise.all([1, 2, 3].map(() => scope.text('GET /mock/x', { agent })))).toEqual([name, name, name]);
    expect(await scope.status('POST /api/verify', { json: { mock: 'm', count: 3 } })).toBe(200);
    await scope.send('POST /api/reset');
  };
  await Promise.all(Array.from({ length: 60 }, (_, index) => oneTest(`t${index}`)));
});

test('a scope is dropped after an hour of sweeps, unless it is used or waited on', () => {
  const channel = new Channel('c', { journalSize: 1 });
  for (const name of ['idle', 'used', 'watched']) channel.scope(name);
  channel.scope('hanging').pendingTasks.add({});
  channel.events.listen('watched', () => {});
  for (let ms = 0; ms < 60 * 60_000; ms += SWEEP_MS) channel.state.sweep();
  channel.scope('used');
  expect(channel.scopes.size).toBe(4);
  channel.state.sweep();
  expect([...channel.scopes.keys()]).toEqual(['used', 'watched', 'hanging']);
});

test('a request in a scope that lacks /mock is unmatched there', async () => {
  const scope = (await start()).scope('a');
  expect((await scope.json('GET /users')).detail).toContain('request /scope/a/mock/users');
  expect(await scope.json('GET /api/status')).toMatchObject({ done: false, unmatched: 1 });
});

test('a channel holds 10,000 scopes, and a reset makes room', () => {
  const channel = new Channel('c', { journalSize: 1 });
  for (let index = 0; index < 10_000; index++) channel.scope(`${index}`);
  expect(() => channel.scope('more')).toThrow('10000 scopes at most');
  channel.reset('7');
  expect(channel.scope('more').name).toBe('more');
});
