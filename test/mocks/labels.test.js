import { expect, test } from 'vitest';
import { labelOf } from '../../src/ui/mocks/label.ts';
import { folder } from '../support/folder.js';
import { allOf, anyOf, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const [ONE, TWO] = ['mock-0123abcd-0001', 'mock-0123abcd-0002'];
const RANDOM = /(?:mock|import)-[\da-f]{8}/;
const page = (value) => ({ route: 'GET /users', matchRule: rule('queryEquals', value, { name: 'page' }) });
const header = (name) => ({ type: 'headerExists', name });
const [FIRST, SECOND] = ['1', '2'].map((value) => `GET /users (queryEquals page: "${value}")`);
const failureOf = async (server, json) => (await server.json('POST /api/verify', { json })).message;

test.each([
  [{ route: 'GET /users' }, 'GET /users'],
  [page('2'), SECOND],
  [{ route: 'GET https://a.test/b?c=1' }, 'GET https://a.test/b?c=1'],
  [{ origin: 'a.test' }, 'origin: "a.test"'],
  [{ matchRule: allOf() }, 'any request'],
  [{ route: '/a', scenario: { name: 'cart', state: 'full' } }, '/a (scenario cart: "full")'],
  [{ matchRule: allOf(rule('pathMatches', '^/a'), rule('methodEquals', 'PUT')) }, 'PUT (pathMatches: "^/a")'],
  [
    { matchRule: allOf(rule('pathEquals', '/a'), allOf(rule('methodEquals', 'PUT'), rule('jsonEquals', { a: [1] }))) },
    'PUT /a (jsonEquals: {"a":[1]})',
  ],
  [
    { route: '/a', matchRule: allOf(...[...'abcde'].map(header)) },
    '/a (headerExists a, headerExists b, headerExists c, 2 more)',
  ],
  [
    { route: '/a', matchRule: anyOf(header('a'), { type: 'not', rule: header('b') }) },
    '/a ((headerExists a or not (headerExists b)))',
  ],
  [{ route: '/a', matchRule: { type: 'basicAuth', username: 'ada', password: 'hush' } }, '/a (basicAuth ada)'],
  [{ route: '/a', matchRule: rule('bodyEquals', 'x'.repeat(999)) }, `/a (bodyEquals: "${'x'.repeat(107)}…)`],
])('the server and the dashboard show %j alike', async (definition, label) => {
  const server = await start();
  await server.mock(ONE, definition);
  expect(await failureOf(server, { done: true })).toContain(`\n1. ${label}\n`);
  expect(labelOf(await server.json(`GET /api/mock/${ONE}`))).toBe(label);
});

test('messages tell two mocks on one route apart, while fields keep their ids', async () => {
  const server = await start();
  await server.mock(ONE, { ...page('1'), description: 'The start' });
  await server.mock(TWO, { ...page('2'), requires: header('Accept') });
  const miss = await server.text('GET /mock/users?page=3');
  expect(miss).toContain(`. ${FIRST}: The start\n`);
  expect(miss).toContain(`. ${SECOND}\n`);
  expect(await server.text('GET /mock/users?page=2')).toContain(JSON.stringify(`invalid for ${SECOND}.`).slice(1, -1));
  await server.send('GET /mock/users?page=1');

  const messages = [
    await failureOf(server, { mock: TWO }),
    await failureOf(server, { mock: ONE, count: 0 }),
    await failureOf(server, { inOrder: [{ mock: ONE }, { mock: TWO }] }),
    await failureOf(server, { done: true }),
  ];
  expect(messages[0]).toContain(`Expected at least 1 request to the mock ${SECOND}, but got none.`);
  expect(messages[1]).toContain(`answered by ${FIRST})`);
  expect([miss, ...messages, ...server.logs.map(({ msg }) => msg)].join()).not.toMatch(RANDOM);
  expect((await server.json('GET /api/requests?matched=true')).requests[0].mock).toBe(ONE);
  expect((await server.json('GET /api/status')).pending).toContain(TWO);

  await server.send(`DELETE /api/mock/${ONE}`);
  expect(await failureOf(server, { route: '/users', count: 0 })).toContain('answered by a deleted mock)');
});

test('a shadow and a lost request name the other mock by its label', async () => {
  const server = await start();
  await server.mock(ONE, page('1'));
  expect(await server.mock(TWO, { route: '/users', priority: 1 })).toMatch(`${FIRST} is now shadowed`);
  expect(await server.mock(ONE, page('1'))).toMatch('can never win: /users has a higher priority');
  expect((await server.json(`GET /api/mock/${ONE}`)).shadowedBy).toBe(TWO);
  expect(await server.json('POST /api/explain', { json: { method: 'GET', url: '/users?page=1' } })).toMatchObject({
    winner: TWO,
    candidates: [{ id: TWO }, { id: ONE, reasons: [expect.stringContaining('but /users has a higher priority')] }],
  });
  await server.send('GET /mock/users?page=1');
  expect(await failureOf(server, { mock: ONE })).toContain(`expected: ${FIRST}\n     got:      /users\n`);
});

const stub = {
  request: { method: 'GET', urlPath: '/users', queryParameters: { page: { equalTo: '2' } } },
  response: {},
};
const operation = { operationId: 'listUsers', responses: { 200: { description: '' } } };

test.each([
  ['one definition', { ...page('2'), response: {} }, SECOND],
  ['a list', [{ ...page('2'), response: {} }], SECOND],
  ['WireMock', { mappings: [stub] }, SECOND],
  ['nock', [{ scope: 'https://a.test', method: 'GET', path: '/users', status: 200 }], 'GET /users ('],
  ['OpenAPI', { openapi: '3.0.0', paths: { '/users': { get: operation } } }, 'GET /users (listUsers)'],
])('an import of %s shows no random id', async (_format, json, label) => {
  const server = await start();
  await server.send('POST /api/import', { json });
  const miss = await server.text('GET /mock/user');
  expect(miss).toContain(`\n1. ${label}`);
  expect(miss).not.toMatch(RANDOM);
  expect(miss).toContain(`\n1. ${labelOf((await server.json('GET /api/mock')).mocks[0])}\n`);
});

test('an error in an import is located without the random id', async () => {
  const server = await start();
  const { detail, errors } = await server.json('POST /api/import', { json: [{ route: '/a', times: 0, response: {} }] });
  expect([detail, errors[0].entry]).toEqual([
    expect.stringMatching(/^line 1: \/0\/times/),
    expect.stringMatching(RANDOM),
  ]);
});

test('a mock in a file is shown by its label and position, unless it has an id', async () => {
  const mocks = [page('1'), { ...page('2'), id: 'users-9' }].map((mock) => ({ ...mock, response: {} }));
  const files = { 'users.json': JSON.stringify(mocks), 'stubs.json': JSON.stringify({ mappings: [stub] }) };
  const server = await start('--mocks', folder(files));
  const miss = await server.text('GET /mock/users');
  for (const line of [`${FIRST} [users-1]`, `${SECOND} [stubs-1]`, 'users-9 (GET /users)'])
    expect(miss).toContain(`. ${line}\n`);
});
