import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { run } from '../support/process.js';
import { not, rule } from '../support/rules.js';
import { start, startWith } from '../support/server.js';

const withHooks = (hooks, ...flags) => startWith([{ name: 'p', hooks }], ...flags);
const ruleThat = (test, explain = () => ({ expected: 'a', got: 'b' })) => ({
  schema: { properties: {} },
  test,
  explain,
});
const fail = () => {
  throw new Error('boom');
};

test('the HMAC example matches, explains, verifies and signs', async () => {
  const server = await start('--plugin', 'examples/hmac-plugin.js');
  const matchRule = { type: 'hmacSignature', header: 'X-Sig', secret: 'hush', prefix: 'v1=' };
  await server.mock('m', {
    route: '/a',
    matchRule,
    response: { template: true, content: '{{hmac "hush" request.body}}' },
  });
  const digest = createHmac('sha256', 'hush').update('ż').digest('hex');
  expect(await server.text('POST /mock/a', { body: 'ż', headers: { 'x-sig': `v1=${digest}` } })).toBe(digest);
  expect(await server.text('POST /mock/a', { body: 'ż' })).toContain(
    `expected: X-Sig: v1=${digest}\n     got:      no such header`,
  );
  const { json } = await server.send('POST /api/verify', { json: { matchRule, count: 2 } });
  expect([json.count, json.message.includes('hush')]).toEqual([1, false]);
  expect(await server.refusal({ matchRule: { ...matchRule, algorithm: 'md5' }, response: {} })).toMatch(
    /^\/matchRule\/algorithm: must be/,
  );
  expect(await server.refusal({ matchRule: { type: 'hmacSignature' }, response: {} })).toContain(
    '"header" is required',
  );
  expect(await (await start()).refusal({ matchRule, response: {} })).toContain('unknown rule type');
});

test('hooks run by priority, then in order of registration, where they apply', async () => {
  const ran = [];
  const hook = (name, options) => ({ phase: 'response', run: () => ran.push(name), ...options });
  const first = [
    hook('a'),
    hook('low', { priority: -1 }),
    hook('mail', { channel: 'mail' }),
    hook('when', { when: rule('pathPattern', '/x/:id') }),
  ];
  const second = [
    hook('b'),
    hook('high', { priority: 1 }),
    hook('4xx', { status: '4xx' }),
    hook('range', { status: [200, 204] }),
    hook('401', { status: 401 }),
  ];
  const server = await startWith(
    [
      { name: 'one', hooks: first },
      { name: 'two', hooks: second },
    ],
    '--channels',
    'pay,mail',
  );
  await server.mock('m', { route: '/x/1' });
  await server.scope('s').send('GET /mock/x/1');
  expect(ran.splice(0)).toEqual(['high', 'a', 'when', 'b', 'range', 'low']);
  await server.channels[1].send('GET /mock/y');
  expect(ran).toEqual(['high', 'a', 'mail', 'b', '4xx', 'low']);
});

test('a request hook rewrites before matching, and the journal keeps what was sent', async () => {
  const server = await withHooks([
    {
      phase: 'request',
      run: async ({ request }) => ({
        request: { url: request.url.replace('/v1', ''), method: 'put', headers: { A: null, B: 'ż' } },
      }),
    },
    {
      phase: 'request',
      when: rule('pathEquals', '/users/7'),
      run: ({ request }) => ({ request: { json: [String(request.body)] } }),
    },
  ]);
  const content = '{{request.params.id}} {{request.headers.a}}{{request.headers.b}} {{request.json.[0]}}';
  await server.mock('m', { route: 'PUT /users/:id', response: { template: true, content } });
  expect(await server.text('POST /mock/v1/users/7', { headers: { a: '1' }, body: 'x' })).toBe('7 ż x');
  expect((await server.json('GET /api/requests')).requests).toMatchObject([
    { method: 'POST', url: '/v1/users/7', body: 'x', params: { id: '7' } },
  ]);
});

test('a request hook may answer, and then no mock is used', async () => {
  const server = await withHooks([
    {
      phase: 'request',
      when: not({ type: 'headerExists', name: 'key' }),
      run: () => ({ response: { statusCode: 401, json: { no: 'key' } } }),
    },
    { phase: 'request', run: fail },
    {
      phase: 'response',
      run: ({ mock, scope, channel }) => ({ response: { headers: { Seen: `${mock} ${scope} ${channel}` } } }),
    },
  ]);
  await server.mock('m', { route: '/a' });
  const scope = server.scope('s');
  expect(await scope.send('GET /mock/a')).toMatchObject({
    status: 401,
    text: '{"no":"key"}',
    headers: { seen: 'null s 0', 'content-type': 'application/json' },
  });
  expect((await scope.json('GET /api/requests')).requests).toMatchObject([{ mock: null, answeredBy: 'plugin p' }]);
  expect((await scope.json('GET /api/mock/m')).calls).toBe(0);
});

test('a response hook changes an answer, but never the mock', async () => {
  const change = ({ response: { body }, request }) => ({
    response: {
      statusCode: 202,
      headers: { a: null, Id: request.params.id },
      body: body && Buffer.concat([body.fill('!', 0, 1), body]),
    },
  });
  const server = await withHooks([{ phase: 'response', when: { type: 'queryExists', name: 'on' }, run: change }]);
  await server.mock('m', { route: '/a/:id', response: { headers: { A: 1 }, content: 'xy' } });
  await server.mock('flow', { route: '/flow/:id', response: { chunks: [{ content: 'z' }] } });
  const { status, text, headers } = await server.send('GET /mock/a/7?on');
  expect([status, text, headers.a, headers.id]).toEqual([202, '!y!y', undefined, '7']);
  expect(await server.send('GET /mock/flow/7?on')).toMatchObject({ status: 202, text: 'z' });
  expect(await server.text('GET /mock/a/7')).toBe('xy');
  expect((await server.json('GET /api/requests?status=202')).requests[0].response.body).toBe('!y!y');
});

const hookThat = (phase, run) => ({ hooks: [{ phase, when: rule('pathEquals', '/a'), run }] });

test.each([
  ['request hook: boom', hookThat('request', fail)],
  ['request hook: null', hookThat('request', () => Promise.reject(null))],
  ['request hook: Cannot assign', hookThat('request', ({ request }) => Object.assign(request, { url: '/b' }))],
  ['request hook: /statusCode: unknown key', hookThat('request', () => ({ statusCode: 401 }))],
  ['response hook: boom', hookThat('response', async () => fail())],
  [
    'response hook: /response/headers/A: a header cannot hold a line break',
    hookThat('response', () => ({ response: { headers: { A: '1\r\nB: 2' } } })),
  ],
  ['response hook: /response/body: must be a string', hookThat('response', () => ({ response: { body: {} } }))],
  ['rule own: boom', { rules: { own: ruleThat(fail) } }],
  ['rule own: it gave a promise', { rules: { own: ruleThat(async () => fail()) } }],
  ['rule own: its test must give true or false', { rules: { own: ruleThat(() => 'no') } }],
  ['request hook: return plain data', hookThat('request', () => new Response('', { status: 401 }))],
  ['helper own: boom', { helpers: { own: fail } }],
])('a 500 names the plugin and its %s', async (cause, parts) => {
  const errors = [];
  const watcher = {
    name: 'watcher',
    hooks: [
      { phase: 'error', run: fail },
      { phase: 'error', run: (context) => errors.push(context) },
    ],
  };
  const server = await startWith([{ name: 'faulty', ...parts }, watcher]);
  const response = { template: true, content: parts.helpers && '{{own}}' };
  await server.mock('a', { route: '/a', matchRule: parts.rules && { type: 'own' }, response });
  await server.mock('b', { route: '/b' });
  const { status, text } = await server.send('GET /mock/a');
  const { detail } = JSON.parse(text);
  expect([status, await server.text('GET /mock/b')]).toEqual([500, 'b']);
  expect(detail).toContain(`The plugin "faulty" failed in its ${cause}`);
  expect(errors).toMatchObject([{ statusCode: 500, error: { message: detail }, request: { path: '/a' } }]);
  expect(server.logs.at(-1).msg).toBe('The plugin "watcher" failed in its error hook: boom');
  expect((await server.json('GET /api/requests?status=500')).requests).toHaveLength(1);
});

test('a rule that fails on a request for another route spoils no explanation', async () => {
  const server = await startWith([
    {
      name: 'p',
      rules: {
        own: ruleThat(fail),
        vague: ruleThat(
          () => false,
          () => 'no',
        ),
      },
    },
  ]);
  await server.mock('a', { route: 'POST /a', matchRule: { type: 'own' } });
  await server.mock('b', { route: 'GET /a', matchRule: { type: 'vague' } });
  expect(await server.text('GET /mock/a')).toMatch(/^mock not matched(?=.*rule own: boom)(?=.*its explain must give)/s);
  expect(await server.status('POST /api/verify', { json: { route: '/b', matchRule: { type: 'own' } } })).toBe(409);
});

test('a body that a hook replaces loses its old encoding', async () => {
  const server = await withHooks([{ phase: 'response', run: () => ({ response: { body: 'plain' } }) }]);
  await server.mock('a', { route: '/a', response: { headers: { 'Content-Encoding': 'gzip' }, base64: 'AA' } });
  expect((await server.send('GET /mock/a')).headers).not.toHaveProperty('content-encoding');
});

test('a request that a hook holds has its place in the journal already', async () => {
  const releases = [];
  const server = await withHooks([
    {
      phase: 'request',
      when: rule('pathEquals', '/slow'),
      run: () => new Promise((resolve) => releases.push(resolve)),
    },
  ]);
  await server.mock('m', { route: '/*', optional: true });
  const ok = async (json) => (await server.json('POST /api/verify', { json })).ok;
  const watching = ok({ route: '/slow', count: 0, waitMs: 1000 });
  const held = server.text('GET /mock/slow');
  await expect.poll(() => releases.length).toBe(1);
  const [slow, fast] = [{ route: '/slow' }, { route: '/fast' }];
  const waiting = [{ mock: 'm', count: 2 }, { inOrder: [{ mock: 'm', ...slow }, fast] }, { done: true }].map((json) =>
    ok({ ...json, waitMs: 600_000 }),
  );
  await server.send('GET /mock/fast');
  const now = [{ done: true }, { mock: 'm', count: 1 }, { inOrder: [fast, slow] }, { inOrder: [slow, fast] }];
  expect(await Promise.all([watching, ...now.map(ok)])).toEqual([false, false, false, false, true]);
  releases[0]();
  expect(await Promise.all([...waiting, held])).toEqual([true, true, true, 'm']);
});

test('a reset aborts a request that is in a hook, and it leaves no trace', async () => {
  const releases = [];
  const server = await withHooks([{ phase: 'request', run: () => new Promise((resolve) => releases.push(resolve)) }]);
  const outcome = server.send('GET /mock/a').catch(({ code }) => code);
  await expect.poll(() => releases.length).toBe(1);
  await server.send('POST /api/reset');
  releases[0]();
  expect(await outcome).toBe('ECONNRESET');
  expect((await server.json('GET /api/status')).requests).toBe(0);
});

test.each([
  [{}, '"name" is required'],
  [{ name: 'p', hook: [] }, 'did you mean "hooks"?'],
  [{ name: 'p', hooks: [{ phase: 'before', run() {} }] }, '/hooks/0/phase: must be'],
  [{ name: 'p', hooks: [{ phase: 'error', run: 1 }] }, '/hooks/0/run: must be a function'],
  [{ name: 'p', hooks: [{ phase: 'error', channel: 'pay', run() {} }] }, 'there is no channel "pay"'],
  [{ name: 'p', hooks: [{ phase: 'request', status: 500, run() {} }] }, 'only a response hook has a status'],
  [{ name: 'p', hooks: [{ phase: 'response', status: [5, 4], run() {} }] }, '/hooks/0/status: must be a status'],
  [{ name: 'p', hooks: [{ phase: 'error', when: { type: 'x' }, run() {} }] }, '/hooks/0/when/type: unknown rule type'],
  [
    { name: 'p', rules: { a: { ...ruleThat(fail), schema: { properties: { b: { type: 'text' } } } } } },
    '/rules/a/schema: not a usable',
  ],
  [{ name: 'p', helpers: { if: fail } }, 'reserved'],
  [{ name: 'p', helpers: { taken: fail } }, 'another plugin has taken this name'],
  [{ name: 'first' }, 'another plugin has this name'],
])('%j stops the start', async (plugin, error) => {
  await expect(startWith([{ name: 'first', helpers: { taken: fail } }, plugin])).rejects.toThrow(error);
});

test.each([
  ['none.mjs', 'does not exist'],
  ['broken.mjs', 'cannot be loaded'],
  ['named.mjs', 'default export must be an object'],
  ['busy.mjs', '"name" is required'],
])('--plugin %s ends the process with one message', async (name, cause) => {
  const files = {
    'broken.mjs': 'export default {',
    'named.mjs': 'export const a = 1',
    'busy.mjs': 'setInterval(() => {}, 1000); export default {}',
  };
  const { code, stderr } = await run(['--base-port', '0', '--plugin', `${folder(files)}/${name}`]);
  expect(code).toBe(1);
  expect(stderr).toMatch(new RegExp(`^mockport: the plugin .*${name} .*${cause}.*\\n$`));
});
