import { expect, test } from 'vitest';
import { allOf, anyOf, not, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const on = (matchRule) => ({ matchRule });
const hasQuery = (name) => ({ type: 'queryExists', name });

/** Best first. All match `GET /a/b.c?x&y`, and each answers once it is the best that is left. */
const LADDER = [
  { priority: 1, ...on(allOf()) },
  { route: 'GET /a/b.c', scenario: { name: 's', state: 'start' }, ...on(allOf(hasQuery('x'), allOf(hasQuery('y')))) },
  { route: 'GET /a/b.c', ...on(allOf(hasQuery('x'), not(hasQuery('z')))) },
  { route: 'GET /a/b.c', ...on(anyOf(allOf(hasQuery('x'), hasQuery('y')), hasQuery('z'))) },
  { route: 'GET /a/b.c', times: 9 },
  { route: 'GET /a/b.c' },
  on(anyOf(rule('pathPattern', '/*'), rule('pathEquals', '/a/b.c'))),
  { route: 'GET /a/b.c/*' },
  { route: '/a/{name}.c' },
  { route: 'GET /a/:name' },
  on(rule('pathPrefixEquals', '/a/b.')),
  on(rule('pathPrefixEquals', '/a/b')),
  { route: 'GET /a/*' },
  { route: '/:first/b.c' },
  on(rule('pathPrefixEquals', '/a')),
  on(anyOf(rule('pathEquals', '/other'), rule('pathPattern', '/*'))),
  on(rule('pathMatches', '^/a/b\\.c$')),
  on(allOf(hasQuery('x'), hasQuery('y'))),
  on(not(rule('pathEquals', '/other'))),
  { priority: -1, route: 'GET /a/b.c' },
];

test.each(['best first', 'best last'])('the more specific mock wins, registered %s', async (order) => {
  const server = await start();
  const entries = [...LADDER.entries()];
  for (const [index, definition] of order === 'best first' ? entries : entries.toReversed()) {
    await server.mock(`m${index}`, definition);
  }
  for (const index of LADDER.keys()) {
    expect(await server.text('GET /mock/a/b.c?x&y')).toBe(`m${index}`);
    await server.send(`DELETE /api/mock/m${index}`);
  }
  expect(await server.status('GET /mock/a/b.c?x&y')).toBe(400);
});

test('the later of two equals wins, and a replacement counts as later', async () => {
  const server = await start();
  for (const id of ['a', 'b', 'a']) {
    await server.mock(id, { route: '/x' });
    expect(await server.text('GET /mock/x')).toBe(id);
  }
});

test('a specific mock whose rule fails yields to a wider one', async () => {
  const server = await start();
  await server.mock('wide', { route: '/:a/b/c' });
  await server.mock('narrow', { route: '/a/b/c', ...on(hasQuery('x')) });
  await server.mock('dead-end', { route: '/a/b/d' });
  expect([await server.text('GET /mock/a/b/c?x'), await server.text('GET /mock/a/b/c')]).toEqual(['narrow', 'wide']);
});

test('HEAD falls back to GET only when no mock matches it', async () => {
  const server = await start();
  await server.mock('get', { route: 'GET /x', priority: 1 });
  expect(await server.send('HEAD /mock/x')).toMatchObject({
    status: 200,
    text: '',
    headers: { 'content-length': '3' },
  });
  await server.mock('head', { route: 'HEAD /*', response: { statusCode: 202 } });
  expect(await server.status('HEAD /mock/x')).toBe(202);
  expect((await server.json('GET /api/mock/get')).calls).toBe(1);
});

test('with unmatchedStatus 404, a request whose method alone is wrong gets 405', async () => {
  const server = await start('--unmatched-status', '404');
  await server.mock('a', { route: '/x', ...on(anyOf(rule('methodEquals', 'get'), rule('methodEquals', 'purge'))) });
  await server.mock('b', { route: 'PUT /:any', ...on(hasQuery('q')) });
  const answer = async (line) => {
    const { status, headers } = await server.send(line);
    return [status, headers.allow];
  };
  expect(await answer('POST /mock/x')).toEqual([405, 'GET, HEAD, PURGE']);
  expect(await answer('POST /mock/y?q')).toEqual([405, 'PUT']);
  expect(await answer('POST /mock/y')).toEqual([404, undefined]);
  await server.mock('c', { route: 'POST /x', ...on(hasQuery('q')) });
  expect(await answer('POST /mock/x')).toEqual([404, undefined]);
  expect((await server.json('GET /api/mock/a')).calls).toBe(0);
});
