import { expect, test } from 'vitest';
import { allOf, anyOf, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const on = (matchRule, more) => ({ matchRule, ...more });
const header = (type, value, name = 'a') => rule(type, value, { name });
const inState = (state) => ({ route: '/x', scenario: { name: 's', state } });
const method = (value) => rule('methodEquals', value);

async function shadowOf(wide, narrow) {
  const server = await start();
  await server.mock('wide', { priority: 1, ...wide });
  const warning = await server.mock('narrow', narrow);
  const { shadowedBy } = await server.json('GET /api/mock/narrow');
  expect(/shadowed.*"wide"/.test(warning)).toBe(shadowedBy === 'wide');
  return shadowedBy;
}

test.each([
  [{ route: '/u/:id' }, { route: 'GET /u/me' }],
  [{ route: '/u/*' }, { route: '/u/{a}.json/*', times: 1 }],
  [{ route: '/*' }, on(header('headerExists'))],
  [{ route: '/*' }, on(rule('pathMatches', 'a'))],
  [{ route: '/:a' }, on(anyOf(rule('pathEquals', 'a'), rule('pathEquals', 'b/')))],
  [on(rule('pathPrefixEquals', '/a')), on(rule('pathPrefixEquals', '/ab/c'))],
  [on(rule('pathMatches', '^/a/\\d')), on(allOf(method('GET'), rule('pathMatches', '^/a/\\d')))],
  [on(anyOf(method('get'), method('PUT'))), { route: 'GET /x' }],
  [on(header('headerExists', undefined, 'A')), on(header('headerContains', 'x'))],
  [on(rule('jsonContains', { a: 1 })), on(rule('jsonContains', { b: 2, a: 1 }))],
  [inState('on'), inState('on')],
])('%j shadows %j', async (wide, narrow) => {
  expect(await shadowOf(wide, narrow)).toBe('wide');
});

test.each([
  [{ route: '/x', times: 1 }, { route: '/x' }],
  [{ route: '/x', ttlMs: 1000 }, { route: '/x' }],
  [inState('start'), { route: '/x' }],
  [inState('start'), inState('on')],
  [{ route: 'GET /x' }, { route: '/x' }],
  [{ route: '/u/:id', priority: 0 }, { route: '/u/me' }],
  [{ route: '/u/:id' }, { route: '/u/*' }],
  [{ route: '/a' }, on(anyOf(rule('pathEquals', 'a'), rule('pathEquals', 'b')))],
  [on(rule('pathEquals', '/x')), { route: '/x' }],
  [on(rule('pathMatches', '^/x')), on(rule('pathEquals', '/x'))],
  [on(header('paramEquals', '1'), { route: '/:a/*' }), on(header('paramEquals', '1'), { route: '/:b/:a' })],
])('%j does not shadow %j', async (wide, narrow) => {
  expect(await shadowOf(wide, narrow)).toBeUndefined();
});

test('it stays true as mocks come and go, among many on one path', async () => {
  const server = await start();
  const tenant = (i) => on(header('headerEquals', `t${i}`), { route: 'GET /x' });
  const shadowed = async () =>
    (await server.json('GET /api/mock')).mocks.flatMap(({ id, shadowedBy }) =>
      shadowedBy ? `${id} by ${shadowedBy}` : [],
    );
  for (let i = 0; i < 300; i++) expect(await server.mock(`m${i}`, tenant(i))).toBeUndefined();
  expect(await server.mock('twin', tenant(7))).toContain('"m7" is now shadowed');
  expect(await shadowed()).toEqual(['m7 by twin']);
  await server.mock('outage', { route: '/*', priority: 1 });
  expect(await shadowed()).toHaveLength(301);
  await server.mock('outage', { route: '/*', priority: 1, times: 1 });
  await server.send('DELETE /api/mock/twin');
  expect(await shadowed()).toEqual([]);
});

test('registering a mock that hides an older one warns too', async () => {
  const server = await start();
  await server.mock('me', { route: 'GET /u/me' });
  expect(await server.mock('wide', { route: '/u/:id' })).toBeUndefined();
  expect(await server.mock('wide', { route: '/u/:id', priority: 1 })).toContain('"me" is now shadowed');
});
