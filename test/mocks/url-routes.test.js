import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';

const queryEquals = (name, value) => ({ type: 'queryEquals', name, value });

// A request with a whole URL goes to the server as to a proxy.
test.each([
  ['GET /find?q=hat', ['/mock/find?q=hat', '/mock/find?a=1&q=cap&q=hat'], ['/mock/find', '/mock/find?Q=hat']],
  ['find?q=red hat', ['/mock/find?q=red+hat', '/mock/find?q=red%20hat'], ['/mock/find?q=red%2Bhat']],
  ['/a?q=red+hat', ['/mock/a?q=red%20hat'], ['/mock/a?q=red%2Bhat']],
  [
    '/a+b?q=%2B%26%23%2541',
    ['/mock/a%2Bb?q=%2b%26%23%2541'],
    ['/mock/a%20b?q=%2B%26%23%2541', '/mock/a+b?q=%2B%26%23A'],
  ],
  ['/a?ż=é&n=100%', ['/mock/a?%C5%BC=%C3%A9&n=100%25'], ['/mock/a?%C5%BC=e&n=100%25']],
  ['/a?t=1&t=2', ['/mock/a?t=2&t=1'], ['/mock/a?t=1', '/mock/a?t=1&t=2&t=3']],
  ['/a?debug&&b=', ['/mock/a?debug=&b', '/mock/a?b=&debug'], ['/mock/a?b', '/mock/a?b&debug=1']],
  ['/a?to=https://b.test/*?x=1', ['/mock/a?to=https%3A%2F%2Fb.test%2F*%3Fx%3D1'], ['/mock/a?to=https://b.test/c?x=1']],
  ['/a?__proto__=1', ['/mock/a?__proto__=1'], ['/mock/a']],
  ['/a?', ['/mock/a', '/mock/a?b=1'], ['/mock/a%3F']],
  ['/a/:id/*?b=1', ['/mock/a/7/c/d?b=1'], ['/mock/a/7/c/d']],
  ['GET https://a.test/b?c=1', ['http://a.test/b?c=1', '/mock/b?c=1'], ['http://b.test/b?c=1', 'http://a.test/b']],
  ['HTTPS://A.Test:443/B', ['https://a.test/B', 'http://a.TEST:80/B'], ['https://a.test/b', 'https://a.test:8443/B']],
  ['http://a.test:9000/:id', ['http://a.test:9000/7'], ['http://a.test/7', 'http://a.test:9001/7']],
  ['http://[0:0::1]:9000/a', ['http://[::1]:9000/a'], ['http://[::2]:9000/a']],
  ['https://a.test', ['https://a.test/', 'https://a.test/?b'], ['https://a.test/b']],
  ['https://a.test?b=1', ['https://a.test/?b=1'], ['https://a.test/', 'https://a.test/c?b=1']],
  ['https://a.test/*', ['https://a.test/', 'https://a.test/b/c'], ['https://b.test/']],
  // These have neither an origin nor a query.
  ['/a#b', ['/mock/a%23b'], ['/mock/a']],
  ['/a%3Fb=1', ['/mock/a%3Fb=1'], ['/mock/a?b=1']],
  ['GET a.test/b', ['/mock/a.test/b'], ['http://a.test/b']],
  ['//a.test/b', ['/mock/a.test/b'], ['http://a.test/b']],
  ['/to/https://a.test/b', ['/mock/to/https://a.test/b'], ['https://a.test/b']],
])('a mock, a verification and the filter agree on the route %s', async (route, hits, misses) => {
  const server = await start();
  expect(await server.mock('m', { route })).toBeUndefined();
  for (const url of hits) expect(await server.status(`GET ${url}`), url).toBe(200);
  for (const url of misses) expect(await server.status(`GET ${url}`), url).toBe(400);
  expect(await server.status('POST /api/verify', { json: { route, count: hits.length } })).toBe(200);
  const { requests } = await server.json(`GET /api/requests?route=${encodeURIComponent(route)}`);
  expect(requests.map(({ mock }) => mock)).toEqual(hits.map(() => 'm'));
});

test.each([
  ['GET https://ada:hush@a.test/b', /basicAuth/],
  ['GET https://a.test/b#c', /fragment/],
  ['GET https://a.test#c', /fragment/],
  ['GET /b?color=#fff', /%23/],
  ['GET ftp://a.test/b', /http:\/\/ or https:\/\//],
  ['GET https://*.a.test/b', /hostMatches/],
  ['GET https://{tenant}.a.test/b', /hostMatches/],
  ['GET https://a.test:port/b', /not an origin/],
  ['GET https:///b', /not an origin/],
  ['GET https://a.test/b/*/c', /last segment/],
  ['GET POST https://a.test/b', /one method/],
  ['GET ?a=1', /path is missing/],
  ['GET /a?=1', /no name/],
  ['GET /users/:id?', /cannot be optional/],
  ['GET /users/:id?/posts', /cannot be optional/],
])('the route %s is refused everywhere', async (route, message) => {
  const server = await start();
  for (const { status, json, text } of [
    await server.register('m', { route, response: {} }),
    await server.send('POST /api/verify', { json: { route, count: 0 } }),
    await server.send(`GET /api/requests?route=${encodeURIComponent(route)}`),
  ]) {
    expect([status, json.errors]).toEqual([400, [{ pointer: '/route', message: expect.stringMatching(message) }]]);
    expect(text).not.toContain('hush');
  }
});

test('what looks like a capture in a query gets a warning, and cannot make a verification pass', async () => {
  const server = await start();
  expect(await server.mock('m', { route: '/a?id=:id' })).toMatch(/^\/route: a query has no captures/);
  expect(await server.status('GET /mock/a?id=:id')).toBe(200);
  expect(await server.status('POST /api/verify', { json: { route: '/a?id={id}', count: 0 } })).toBe(400);
  expect(await server.status('POST /api/verify', { json: { route: '/a?id=%3Aid', count: 1 } })).toBe(200);
});

test('the path of a URL has captures, and its port is not one', async () => {
  const server = await start();
  const response = { template: true, content: '{{{json request.params}}}' };
  await server.mock('m', { route: 'http://a.test:9000/users/:id?b=1', response });
  expect(await server.text('GET http://a.test:9000/users/7?b=1')).toBe('{"id":"7"}');
});

test('an origin must agree with that of the route', async () => {
  const server = await start();
  for (const origin of ['b.test', 'https://a.test:8443']) {
    const refusal = await server.refusal({ route: 'https://a.test/b', origin, response: {} });
    expect(refusal).toMatch(/^\/origin: .*another origin, "a.test"/);
  }
});

test.each([
  [{ route: 'GET https://a.test/b?c=1&d=2&d=3' }],
  [{ route: 'GET https://a.test/b?c=1&d=2&d=3', origin: 'http://A.test' }],
  [{ route: 'GET /b?c=1', origin: 'a.test', matchRule: queryEquals('d', ['2', '3']) }],
])('%j ties with its long form, and explains a miss alike', async (short) => {
  const server = await start();
  const rules = [queryEquals('c', '1'), queryEquals('d', ['2', '3'])];
  const mocks = { short, long: { route: 'GET /b', origin: 'a.test', matchRule: { type: 'allOf', rules } } };
  await server.mock('long', mocks.long);
  for (const id of ['short', 'long']) {
    expect(await server.mock(id, mocks[id])).toMatch(/is now shadowed by this mock/);
    expect(await server.text('GET http://a.test/b?c=1&d=3&d=2')).toBe(id);
  }
  const json = { method: 'GET', url: 'https://b.test/b?c=2&d=2' };
  const { candidates } = await server.json('POST /api/explain', { json });
  const [first, second] = candidates.map(({ reasons }) => reasons.toSorted());
  expect(first).toEqual(second);
  expect(first.join('\n')).toMatch(/origin: .*b.test.*\nqueryEquals c: expected "1", got "2"\nqueryEquals d: /);
});

test('among many mocks on one path, the index finds the match and the near miss', async () => {
  const server = await start();
  const mocks = Array.from({ length: 600 }, (_, index) => ({
    id: `m${index}`,
    route: `GET https://h${index % 3}.test/find?q=item-${index}`,
    response: { content: `m${index}` },
  }));
  await server.send('POST /api/import', { json: mocks });
  expect(await server.text('GET http://h1.test/find?q=item-4')).toBe('m4');
  expect(await server.text('GET http://h1.test/find?q=Item-4')).toContain('1. m4 (GET https://h1.test/find?q=item-4)');
  expect((await server.json('GET /api/export')).mocks).toEqual(mocks);
});

test('a verification tells origins apart, and says so', async () => {
  const server = await start();
  await server.send('GET http://a.test/b');
  await server.send('GET http://c.test/b');
  const verify = (json) => server.json('POST /api/verify', { json });
  const inOrder = (...hosts) => verify({ inOrder: hosts.map((host) => ({ route: `http://${host}/b` })) });
  expect([(await inOrder('a.test', 'c.test')).ok, (await inOrder('c.test', 'a.test')).ok]).toEqual([true, false]);
  expect((await verify({ route: 'http://d.test/b' })).message).toMatch(/origin\n.*d\.test.*\n.*[ac]\.test/);
  await server.send('DELETE /api/requests?route=http://a.test/*');
  expect((await server.json('GET /api/requests')).requests.map(({ origin }) => origin)).toEqual(['http://c.test']);
});

test('a mock with only an origin takes any path there, after the mocks that have one', async () => {
  const server = await start();
  await server.mock('path', { route: '/b/*' });
  expect(await server.mock('host', { origin: 'https://a.test' })).toBeUndefined();
  for (const line of ['GET http://a.test/', 'PUT https://a.test/c/d?e', 'GET /mock/c'])
    expect(await server.text(line), line).toBe('host');
  expect(await server.text('GET http://a.test/b/c')).toBe('path');
  expect(await server.text('GET http://b.test/c')).toMatch(/host\n {3}origin\n/);
  expect(await server.refusal({ origin: null, response: {} })).toMatch(/is required/);
});

test('a file with only an origin and a response is a mock, and one with other data is not', async () => {
  const files = {
    'a.json': '{"origin": "a.test", "response": {"statusTemplate": "{{add 200 2}}"}}',
    'saved.json': '{"origin": "b.test", "response": {"items": []}}',
  };
  const server = await start('--mocks', folder(files));
  expect([await server.status('GET http://a.test/x'), await server.status('GET http://b.test/x')]).toEqual([202, 400]);
});
