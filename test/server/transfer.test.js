import { expect, test } from 'vitest';
import { start } from '../support/server.js';

const mock = (id, more) => ({ id, route: '/a', response: { content: id }, ...more });

test('importing an export gives the same behaviour', async () => {
  const [first, second] = [await start(), await start()];
  await first.mock('digits', '{"id":"stray","route":"/n","Response":{"json":{"2":1.10,"1":9007199254740993}}}');
  for (const id of ['old', 'new']) await first.mock(id, { route: '/a' });
  await first.mock('once', { route: '/a', times: 1 });
  await first.send('GET /mock/a');
  const body = await first.text('GET /api/export');
  expect(await second.json('POST /api/import', { body })).toEqual({ imported: 4, skipped: [] });
  expect(await second.text('GET /api/export')).toBe(body);
  expect(await second.text('GET /mock/n')).toBe('{"2":1.10,"1":9007199254740993}');
  expect([await second.text('GET /mock/a'), await second.text('GET /mock/a')]).toEqual(['once', 'new']);
});

test('a bare list and a single definition load too, and without ids they neither collide nor pile up', async () => {
  const server = (await start()).scope('t');
  const [a, b] = [mock(undefined), mock(undefined, { route: '/b' })];
  for (const json of [a, a, b, [a, b]]) expect(await server.status('POST /api/import', { json })).toBe(200);
  expect((await server.json('GET /api/export')).mocks).toHaveLength(4);
});

test.each([
  [{ mocks: [mock('a'), mock('b', { tiems: 1 })] }, '/mocks/1/tiems'],
  [[mock('a'), mock('a')], '/1/id'],
  [[mock('a'), 7], '/1'],
  [{ mocks: {} }, '/mocks'],
])('%j is refused whole', async (json, pointer) => {
  const server = await start();
  expect((await server.json('POST /api/import', { json })).errors[0].pointer).toBe(pointer);
  expect((await server.json('GET /api/mock')).total).toBe(0);
});

test.each([
  ['a list', (mocks) => mocks],
  ['"mocks"', (mocks) => ({ mocks })],
  ['several documents', (mocks) => [{ mocks: mocks.slice(1) }, { mocks: mocks.slice(0, 1) }]],
])('too many mocks in %s are refused before any is read', async (_name, wrap) => {
  const server = await start();
  const mocks = Array(200_001).fill({ id: '', route: '/a' });
  expect(await server.status('POST /api/import', { json: wrap(mocks) })).toBe(409);
  expect(await server.status('POST /api/import', { json: wrap(mocks.slice(1)) })).toBe(400);
});
