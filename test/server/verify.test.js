import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { not, rule } from '../support/rules.js';
import { start } from '../support/server.js';

async function started(...flags) {
  const server = await start(...flags);
  const verify = (json, one = server) => one.json('POST /api/verify', { json });
  /** Resolves once the server is waiting, with `verdict` still to come. */
  const waitFor = async (json) => {
    const verdict = verify({ waitMs: 600_000, ...json });
    await new Promise((resolve) => setTimeout(resolve, 100));
    return { verdict };
  };
  return { ...server, verify, waitFor };
}

async function withTraffic() {
  const server = await started();
  await server.mock('create', { route: 'POST /users', response: { statusCode: 201 } });
  await server.mock('read', { route: 'GET /users/:id' });
  await server.mock('mail', { route: 'POST /emails', times: 2, description: 'the welcome mail' });
  await server.send('POST /mock/users', { json: { name: 'Ada', role: 'user' } });
  await server.send('GET /mock/users/7');
  await server.send('GET /mock/users/8?full=1');
  await server.send('POST /mock/email');
  return server;
}

test.each([
  [{ mock: 'read' }, true, 2],
  [{ mock: 'read', count: 2 }, true, 2],
  [{ mock: 'read', count: 1 }, false, 2],
  [{ mock: 'read', atLeast: 3 }, false, 2],
  [{ mock: 'read', atLeast: 1, atMost: 2 }, true, 2],
  [{ mock: 'mail' }, false, 0],
  [{ mock: 'mail', atMost: 1 }, true, 0],
  [{ mock: 'read', route: '/users/7', count: 1 }, true, 1],
  [{ mock: 'read', matchRule: rule('paramEquals', '8', { name: 'id' }), count: 1 }, true, 1],
  [{ route: '/users/:n', matchRule: rule('paramEquals', '9', { name: 'n' }) }, false, 0],
  [{ route: 'POST /email', count: 1 }, true, 1],
  [
    { matchRule: { type: 'anyOf', rules: [rule('pathEquals', '/users'), rule('pathPrefixEquals', '/u')] }, count: 3 },
    true,
    3,
  ],
  [{ inOrder: [{ mock: 'create' }, { route: '/email' }] }, true, 2],
  [{ inOrder: [{ mock: 'read' }, { mock: 'read' }] }, true, 2],
  [{ inOrder: [{ mock: 'create' }, { route: '/users' }] }, false, 1],
  [{ done: true }, false, 4],
])('%j is %s with a count of %d', async (json, ok, count) => {
  const { status, json: verdict } = await (await withTraffic()).send('POST /api/verify', { json });
  expect([status, verdict.ok, verdict.count]).toEqual([ok ? 200 : 409, ok, count]);
  if (ok) expect(verdict.requests).toHaveLength(count);
});

test.each([
  ['too-few', { route: 'POST /users', matchRule: rule('jsonContains', { role: 'admin' }), count: 1, waitMs: 10 }],
  ['too-many', { route: 'GET /users/*', atMost: 1 }],
  ['mock', { mock: 'mail' }],
  ['order', { inOrder: [{ mock: 'read' }, { mock: 'create' }, { mock: 'mail' }] }],
  ['done', { done: true }],
])('a failure explains itself: %s', async (name, json) => {
  const { message, closest } = await (await withTraffic()).verify(json);
  await expect(message).toMatchFileSnapshot(`../golden/verify-${name}.txt`);
  expect(message).toContain(`${closest[0].method} ${closest[0].url} (request ${closest[0].id}`);
});

test.each([
  [{}, '/route'],
  [{ count: 1 }, '/route'],
  [{ mock: 'raed', count: 0 }, '/mock'],
  [{ mock: 'read', cuont: 9 }, '/cuont'],
  [{ mock: 'read', colour: null }, '/colour'],
  [{ mock: 'read', count: null }, '/count'],
  [{ mock: 'read', count: 2, atMost: 2 }, '/count'],
  [{ mock: 'read', atLeast: 2, atMost: 1 }, '/atMost'],
  [{ mock: 'read', waitMs: -1 }, '/waitMs'],
  [{ matchRule: not(rule('pathEquals', '/a', { colour: 1 })) }, '/matchRule/rule/colour'],
  [{ matchRule: rule('paramEquals', '7', { name: 'id' }), count: 0 }, '/matchRule/name'],
  [{ inOrder: [] }, '/inOrder'],
  [{ inOrder: [{ mock: 'read' }, { mock: 'none' }] }, '/inOrder/1/mock'],
  [{ inOrder: [{ mock: 'read', count: 9 }] }, '/inOrder/0/count'],
  [{ inOrder: [{ mock: 'read' }], count: 9 }, '/count'],
  [{ done: true, mock: 'read' }, '/mock'],
  [{ done: false }, '/done'],
])('%j is an error at %s', async (json, pointer) => {
  expect(await (await withTraffic()).verify(json)).toMatchObject({ status: 400, errors: [{ pointer }] });
});

test("a replacement does not get its predecessor's calls, nor a scope's mock those of the channel's", async () => {
  const server = await withTraffic();
  await server.mock('read', { route: 'GET /users/:id' });
  expect((await server.verify({ mock: 'read' })).message).toContain('an earlier mock with that id');
  const scope = server.scope('s');
  await scope.mock('m', { route: '/own' });
  await server.mock('m', { route: '/shared' });
  await scope.send('GET /mock/shared');
  expect((await server.verify({ mock: 'm' }, scope)).ok).toBe(false);
  await scope.mock('m', { route: '/own' });
  await scope.send('GET /mock/own');
  await scope.send('DELETE /api/mock/m');
  expect((await server.verify({ mock: 'm' }, scope)).requests).toMatchObject([{ path: '/shared' }]);
});

describe('waiting', () => {
  test.each([
    [{ route: '/a', count: 2 }, true],
    [{ inOrder: [{ route: '/a' }, { mock: 'a' }] }, true],
    [{ done: true }, true],
    [{ route: '/a', atMost: 1 }, false],
  ])('%j is woken by the request, before its delay, as %s', async (json, ok) => {
    const server = await started();
    await server.mock('a', { route: '/a', times: 2, responses: [{}, { delayMs: 600_000 }] });
    await server.send('GET /mock/a');
    const { verdict } = await server.waitFor(json);
    await server.scope('other').send('GET /mock/a');
    server.send('GET /mock/a').catch(() => {});
    expect(await verdict).toMatchObject({ ok, count: 2 });
  });

  test.each([
    [{ route: '/a', count: 0 }, true],
    [{ route: '/a', atLeast: 0, atMost: 1 }, true],
    [{ route: '/a' }, false],
  ])('%j takes the whole time, and is %s', async (json, ok) => {
    const server = await started();
    const begin = performance.now();
    expect((await server.verify({ ...json, waitMs: 150 })).ok).toBe(ok);
    expect(performance.now() - begin).toBeGreaterThanOrEqual(150);
  });

  test('done is settled by an unmatched request, or by deleting the last pending mock', async () => {
    const server = await started();
    for (const [line, ok] of [
      ['DELETE /api/mock/a', true],
      ['GET /mock/stray', false],
    ]) {
      await server.mock('a', { route: '/a' });
      const { verdict } = await server.waitFor({ done: true });
      await server.send(line);
      expect((await verdict).ok).toBe(ok);
    }
  });

  test.each(['POST /api/reset', 'DELETE /api/requests'])('%s ends it without a pass', async (line) => {
    const server = await started();
    const { verdict } = await server.waitFor({ route: '/a', count: 0 });
    await server.send(line);
    expect(await verdict).toMatchObject({ ok: false, message: expect.stringContaining('no verdict') });
  });

  test('it sees the requests that the journal drops meanwhile', async () => {
    const server = await started('--journal-size', '1');
    const { verdict } = await server.waitFor({ route: '/a', count: 3 });
    for (const path of 'ababa') await server.send(`GET /mock/${path}`);
    expect(await verdict).toMatchObject({ ok: true, count: 3 });
  });
});

describe('missing evidence', () => {
  test.each([
    [{ route: '/kept' }, true],
    [{ route: '/kept', atMost: 3 }, true],
    [{ inOrder: [{ route: '/kept' }, { route: '/kept' }] }, true],
    [{ route: '/kept', count: 2 }, false],
    [{ route: '/lost', count: 0 }, false],
    [{ route: '/lost', count: 0, waitMs: 600_000 }, false],
    [{ route: '/lost' }, false],
    [{ inOrder: [{ route: '/lost' }] }, false],
  ])('with one request dropped, %j is %s', async (json, ok) => {
    const server = await started('--journal-size', '2');
    for (const path of ['lost', 'kept', 'kept']) await server.send(`GET /mock/${path}`);
    expect(await server.verify(json)).toMatchObject(
      ok ? { ok } : { ok, message: expect.stringContaining('dropped 1 request') },
    );
  });

  test.each([
    ['truncated', [], { body: `${'x'.repeat(1024 * 1024)}secret` }],
    ['refused', ['--max-body', '2'], { body: 'secret' }],
    [
      'too large once decompressed',
      ['--max-body', '100'],
      { body: gzipSync('secret'.repeat(99)), headers: { 'content-encoding': 'gzip' } },
    ],
    ['in an unknown encoding', [], { body: 'x', headers: { 'content-encoding': 'zip' } }],
  ])('a body that is %s proves nothing either way', async (_name, flags, request) => {
    const server = await started(...flags);
    await server.send('POST /mock/a', request);
    const matchRule = rule('bodyContains', 'secret');
    for (const json of [{ matchRule, count: 0 }, { matchRule }, { matchRule: not(matchRule) }]) {
      expect((await server.verify(json)).message).toContain('1 request could not be judged');
    }
    expect((await server.verify({ route: '/b', matchRule, count: 0 })).ok).toBe(true);
  });
});
