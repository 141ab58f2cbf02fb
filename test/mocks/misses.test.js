import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { allOf, anyOf, not, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const SHOP = {
  user: { route: 'GET /users/:id' },
  orders: {
    matchRule: allOf(rule('pathEquals', 'orders'), anyOf(rule('methodEquals', 'POST'), rule('methodEquals', 'PUT'))),
  },
  charge: {
    route: 'POST /charges',
    description: 'a charge in euros',
    matchRule: rule('jsonContains', { currency: 'EUR', amount: 10, items: [{ sku: 'a' }] }),
  },
  health: { route: 'GET /internal/health' },
};
const charge = { charge: SHOP.charge };
const only = (...rules) => ({ only: { route: '/x', matchRule: allOf(...rules) } });
const post = (body, headers) => ['POST /mock/x', { body, headers }];
const basic = `Basic ${btoa('ada:wrong')}`;

/** Each case: its mocks, and the last of its requests, whose answer is pinned in test/golden. */
const CASES = {
  'no-mocks': [{}, 'GET /mock/users?page=2'],
  'mistyped-path': [SHOP, 'GET /mock/usres/1'],
  'trailing-slash': [SHOP, 'POST /mock/orders/'],
  'wrong-method': [SHOP, 'GET /mock/orders'],
  'letter-case': [SHOP, 'GET /mock/Users/1'],
  'prefix-in-rule': [{ user: { route: 'GET /mock/users/:id' } }, 'GET /mock/users/1'],
  'used-up': [
    { login: { route: 'POST /login', times: 1, scenario: { name: 'session', state: 'start', next: 'in' } } },
    'POST /mock/login',
  ],
  'json-values': [charge, 'POST /mock/charges', { json: { currency: 'eur', amount: '10', items: [{ sku: 'b' }, {}] } }],
  'json-broken': [charge, 'POST /mock/charges', { body: '{"currency": "EUR",\n "amount":' }],
  'json-too-deep': [charge, 'POST /mock/charges', { body: '['.repeat(600) + ']'.repeat(600) }],
  'gzip-cut': [
    only(rule('bodyContains', 'a')),
    ...post(gzipSync('abc').subarray(0, 12), { 'content-encoding': 'gzip' }),
  ],
  'json-order-and-schema': [
    only(
      rule('jsonEquals', { tags: ['a', 1] }),
      rule('jsonSchema', { properties: { tags: { items: { anyOf: [{ type: 'string' }, { type: 'null' }] } } } }),
    ),
    ...post('{"tags":[1,"a"]}'),
  ],
  'long-text': [only(rule('bodyEquals', `${'lorem '.repeat(99)}end.`)), ...post(`${'lorem '.repeat(99)}end!`)],
  xml: [
    only(rule('xmlEquals', '<a xmlns="urn:x"><b/><b id="1"/></a>'), { type: 'xpathExists', expression: '//b' }),
    ...post('<a xmlns="urn:x"><b/><b id="2"/></a>'),
  ],
  head: [
    only(
      rule('queryEquals', '+48', { name: 'phone' }),
      rule('headerMatches', '^\\d+$', { name: 'X-Request-Id' }),
      not({ type: 'cookieExists', name: 'session' }),
      { type: 'basicAuth', username: 'ada', password: 'secret' },
      rule('formEquals', 'a', { name: 'b' }),
    ),
    'GET /mock/x?phone=+48',
    { headers: { 'X-RequestId': '1', cookie: 'session=abc', authorization: basic } },
  ],
};

test.each(Object.entries(CASES))('the wording for %s', async (name, [mocks, line, options]) => {
  const server = await start();
  for (const [id, definition] of Object.entries(mocks)) await server.mock(id, definition);
  await server.send(line, options);
  await expect(await server.text(line, options)).toMatchFileSnapshot(`../golden/${name}.txt`);
});

test('among many mocks, a miss still names the one that was meant', async () => {
  const server = await start();
  for (let i = 0; i < 300; i++) {
    await server.mock(`path${i}`, { route: `GET /api/resource${i}/:id/details` });
    await server.mock(`call${i}`, {
      route: 'POST /rpc',
      matchRule: rule('jsonContains', { method: `get${i}Balance` }),
    });
    await server.mock(`text${i}`, { route: 'POST /text', matchRule: rule('bodyContains', `<${i}>`), times: 1 });
    await server.mock(`regex${i}`, { matchRule: rule('pathMatches', `^/files/folder${i}/\\d+$`) });
  }
  await server.send('POST /mock/text', { body: '<7>' });
  const meant = [
    ['GET /mock/api/resuorce123/1/details', 'path123'],
    ['GET /mock/api/resource123s/1/details', 'path123'],
    ['GET /mock/API/Resource123/1/details', 'path123'],
    ['PUT /mock/api/resource123/1/details', 'path123'],
    ['GET /mock/api/resource123/1', 'path123'],
    ['GET /mock/resource123/1/details', 'path123'],
    ['GET /mock/v2/api/resource123/1/details', 'path123'],
    ['GET /mock/files/folder123/x', 'regex123'],
    ['POST /mock/rpc', 'call123', '{"method":"get123balance"}'],
    ['PUT /mock/rpc', 'call123', '{"method":"get123Balance"}'],
    ['POST /mock/rcp', 'call123', '{"method":"get123Balance"}'],
    ['POST /mock/text', 'text7', '<7>'],
  ];
  for (const [line, id, body] of meant) {
    const text = await server.text(line, { body });
    expect(/^1\. (\w+)/m.exec(text)?.[1], text).toBe(id);
  }
});

test('the right path comes before another, and one difference before two', async () => {
  const server = await start();
  const headers = ['a', 'b', 'c'].map((name) => ({ type: 'headerExists', name }));
  await server.mock('orders', { route: 'POST /api/v1/accounts/:id/orders', matchRule: allOf(...headers) });
  for (const name of ['order', 'cards', 'notes'])
    await server.mock(name, { route: `POST /api/v1/accounts/:id/${name}` });
  for (let i = 0; i < 90; i++)
    await server.mock(`op${i}`, { route: '/q', matchRule: rule('jsonContains', { op: `Op${i}`, id: i }) });
  expect(await server.text('POST /mock/api/v1/accounts/1/orders')).toContain('1. orders ');
  expect(await server.text('POST /mock/q', { json: { op: 'Op50', id: 9999 } })).toContain('1. op50 ');
});

test('a large body is explained briefly, however many mocks want another', async () => {
  const server = await start();
  for (let i = 0; i < 100; i++)
    await server.mock(`m${i}`, { route: `/p${i}`, matchRule: rule('jsonEquals', { a: [i] }) });
  const text = await server.text('POST /mock/p7', { json: { a: Array(200_000).fill({ b: 'some text' }) } });
  expect(text).toMatch(/1\. m7 .*at \$\.a/s);
  expect(text.length).toBeLessThan(2000);
});

test('explain names the winner, why others lost or failed, and counts nothing', async () => {
  const server = await start();
  await server.mock('low', { route: 'POST /u/me', priority: -1 });
  await server.mock('wide', { route: 'POST /u/:id' });
  await server.mock('plain', { route: '/u/me' });
  await server.mock('unlimited', { route: 'POST /u/me' });
  await server.mock('winner', { route: 'POST /u/me', times: 1, scenario: { name: 's', next: 'on' } });
  await server.mock('queued', { route: 'POST /u/me', times: 1 });
  await server.mock('admin', { route: '/u/me', matchRule: rule('jsonContains', { role: 'admin' }) });
  const lost = (id, reason) => ({ id, matched: true, reasons: [`it matches, but "winner" ${reason}`] });
  expect(
    await server.json('POST /api/explain', { json: { method: 'post', url: '/u/me', body: '{"role":"guest"}' } }),
  ).toEqual({
    winner: 'winner',
    candidates: [
      { id: 'winner', matched: true, reasons: [] },
      lost('queued', 'is older, and mocks with a times limit queue up'),
      lost('unlimited', 'has a times limit, and so goes first until it is used up'),
      lost('plain', 'has more conditions besides the path (1 against 0)'),
      lost('wide', 'has a more specific path'),
      lost('low', 'has a higher priority (0 against -1)'),
      {
        id: 'admin',
        matched: false,
        reasons: ['jsonContains at $.role: expected "admin", got "guest"'],
        mismatches: [{ rule: 'jsonContains at $.role', expected: '"admin"', got: '"guest"' }],
      },
    ],
  });
  expect(await server.json('GET /api/status')).toMatchObject({
    requests: 0,
    pending: expect.arrayContaining(['winner']),
  });
  expect((await server.json('GET /api/scenarios')).scenarios[0].state).toBe('start');
});

test('explain takes a request as people copy it', async () => {
  const server = await start();
  const matchRule = allOf(rule('hostEquals', 'a.test'), rule('jsonEquals', [1]), rule('urlMatches', '^/%C3%A9\\?q$'));
  await server.mock('m', { matchRule });
  const winner = async (json) => (await server.json('POST /api/explain', { json: { method: 'GET', ...json } })).winner;
  expect(await winner({ url: 'http://a.test:1/mock/é?q#part', body: [1] })).toBe('m');
  expect(await winner({ url: '%C3%A9?q', headers: { Host: 'a.test' }, bodyBase64: btoa('[1]') })).toBe('m');
  expect(await winner({ url: '/é?q', body: [1] })).toBeNull();
  expect(await server.status('POST /api/explain', { json: { method: 'GET', url: '/', header: {} } })).toBe(400);
});

test('a request that fails what its mock requires gets 422, uses nothing up, and reaches no wider mock', async () => {
  const server = await start();
  await server.mock('wide', { route: '/*', optional: true });
  await server.mock('a', { route: '/a/:id', times: 1, requires: { type: 'paramEquals', name: 'id', value: '1' } });
  expect(await server.send('GET /mock/a/2')).toMatchObject({
    status: 422,
    text: expect.stringContaining('paramEquals id: expected'),
  });
  expect((await server.json('POST /api/explain', { json: { method: 'GET', url: '/a/2' } })).winner).toBeNull();
  expect(await server.json('GET /api/status')).toMatchObject({ pending: ['a'], unmatched: 1 });
  expect(await server.text('GET /mock/a/1')).toBe('a');
});
