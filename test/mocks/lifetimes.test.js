import { expect, onTestFinished, test, vi } from 'vitest';
import { start } from '../support/server.js';

const inParallel = (server, count) =>
  Promise.all(Array.from({ length: count }, () => server.text('POST /mock/x', { body: 'x' })));

test('limited mocks queue up ahead of an unlimited one, and stay listed', async () => {
  const server = await start();
  await server.mock('first', { route: '/x', times: 2 });
  await server.mock('default', { route: '/x' });
  await server.mock('second', { route: '/x', times: 1 });
  const answers = [];
  for (let i = 0; i < 5; i++) answers.push(await server.text('GET /mock/x'));
  expect(answers).toEqual(['first', 'first', 'second', 'default', 'default']);
  expect(await server.json('GET /api/mock/first')).toMatchObject({ calls: 2, done: true });
});

test('times and scenarios are exact under parallel requests', async () => {
  const server = await start();
  await server.mock('rest', { route: '/*' });
  await server.mock('limited', { route: '/x', times: 7 });
  await server.mock('step', { route: '/x', scenario: { name: 's', state: 'start', next: 'over' } });
  const answers = await inParallel(server, 100);
  const count = (id) => answers.filter((text) => text === id).length;
  expect([count('step'), count('limited'), count('rest')]).toEqual([1, 7, 92]);
});

test('a mock is pending until it is done, unless it is optional', async () => {
  const server = await start();
  await server.mock('twice', { route: '/a', times: 2 });
  await server.mock('once', { route: '/b' });
  await server.mock('optional', { route: '/c', optional: true });
  const after = async (path) => {
    await server.send(`GET /mock${path}`);
    const { done, pending } = await server.json('GET /api/status');
    return [done, ...pending];
  };
  expect(await after('/a')).toEqual([false, 'twice', 'once']);
  expect(await after('/b')).toEqual([false, 'twice']);
  expect(await after('/a')).toEqual([true]);
  expect(await after('/a')).toEqual([false]);
});

test('a mock expires ttlMs after its registration', async () => {
  const server = await start();
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  await server.mock('brief', { route: '/x', ttlMs: 1000 });
  vi.advanceTimersByTime(999);
  expect(await server.text('GET /mock/x')).toBe('brief');
  vi.advanceTimersByTime(1);
  expect(await server.text('GET /mock/x')).toMatch(/expired.*within 1000 ms.*after 1000 ms/s);
  expect(await server.json('GET /api/mock/brief')).toMatchObject({ expired: true });
  await server.mock('brief', { route: '/x', ttlMs: 1000 });
  expect(await server.text('GET /mock/x')).toBe('brief');
});

test('scenarios move on, are listed, and can be set', async () => {
  const server = await start();
  await server.mock('empty', { route: 'GET /cart', scenario: { name: 'cart', state: 'start' } });
  await server.mock('add', { route: 'POST /cart', scenario: { name: 'cart', next: 'filled' } });
  await server.mock('full', { route: 'GET /cart', scenario: { name: 'cart', state: 'filled' } });
  const answers = [];
  for (const method of ['GET', 'POST', 'GET']) answers.push(await server.text(`${method} /mock/cart`));
  expect(answers).toEqual(['empty', 'add', 'full']);
  expect(await server.json('GET /api/scenarios')).toEqual({
    scenarios: [{ name: 'cart', state: 'filled', states: ['start', 'filled'] }],
  });
  const set = (name, json) => server.send(`PUT /api/scenarios/${name}`, { json });
  expect((await set('cart', { state: 'start' })).status).toBe(204);
  expect((await set('cart', { sate: 'filled' })).status).toBe(400);
  expect(await server.text('GET /mock/cart')).toBe('empty');
  expect((await set('cart', { state: 'filed' })).headers['mockport-warning']).toContain('"filed"');
  expect((await set('crat', { state: 'start' })).headers['mockport-warning']).toContain('"crat"');
});
