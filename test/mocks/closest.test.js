import { expect, test } from 'vitest';
import { importing } from '../support/import.js';
import { start } from '../support/server.js';

const json = (value) => ({ type: 'jsonContains', value });
const header = (name, value) => ({ type: 'headerEquals', name, value });
const allOf = (...rules) => ({ type: 'allOf', rules });
const xml = (value) => ({ type: 'xmlEquals', value });

test.each([
  [
    'JSON',
    json({ op: 'User', variables: { id: '1' } }),
    json({ op: 'Users' }),
    { json: { op: 'User', variables: { id: '2' } } },
  ],
  [
    'JSON with two wrong values',
    json({ op: 'User', page: 1, a: 1, b: 1 }),
    json({ op: 'Users' }),
    { json: { op: 'User', page: 1, a: 2, b: 2 } },
  ],
  [
    'headers',
    allOf(header('x-op', 'get'), header('x-id', 'abc')),
    header('x-op', 'gets'),
    { headers: { 'x-op': 'get', 'x-id': 'xyz' } },
  ],
  [
    'XML',
    xml('<a><op>get</op><id>abc</id></a>'),
    xml('<a><op>gets</op></a>'),
    { body: '<a><op>get</op><id>xyz</id></a>' },
  ],
])('in %s, the closest mock is the one that agrees in most', async (_name, agreeing, terse, request) => {
  const server = await start();
  for (const [id, matchRule] of Object.entries({ before: terse, agreeing, after: terse }))
    await server.mock(id, { route: 'POST /a', matchRule });
  expect(await server.text('POST /mock/a', request)).toContain('1. agreeing');
});

test('a report never says that there are no mocks when there are', async () => {
  const mocks = Array.from({ length: 128 }, (_, n) => ({ route: `GET /img/large/${n}.png`, response: {} }));
  const server = await importing({ mocks });
  for (const path of ['/cp/api/logger', '/a/b/c/d/e/f/g/h', '/'])
    expect(await server.text(`POST /mock${path}`)).toContain('Closest mocks');
  await server.send('POST /api/reset');
  await server.scope('t').mock('a', { route: '/a' });
  expect(await server.text('GET /mock/a')).toContain('There are no mocks outside the scopes.');
});
