import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';

async function calling(webhooksOf, response = {}, answer = undefined) {
  const up = await upstream(answer);
  const server = await start('--allow-forward', up.host);
  await server.mock('pay', { route: '/pay/:id', response, webhooks: webhooksOf(up) });
  const outcomes = async () => (await server.json('GET /api/requests')).requests[0].webhooks;
  const ended = async () => {
    await expect.poll(async () => (await outcomes()).some(({ pending }) => pending)).toBe(false);
    return outcomes();
  };
  return { ...server, up, outcomes, ended };
}

test('it is sent after the response, with request text kept as text', async () => {
  const hook = { template: true, headers: { 'X-Id': '{{request.params.id}}' }, json: { id: '{{request.params.id}}' } };
  const server = await calling(({ url }) => [{ url: `${url}/hook/{{request.params.id}}`, ...hook }], { delayMs: 300 });
  const answer = server.send('GET /mock/pay/a%2F%22%0D%0A%3F');
  await server.send('POST /api/verify', { json: { mock: 'pay', waitMs: 2000 } });
  expect([(await server.outcomes())[0].pending, server.up.seen]).toEqual([true, []]);
  await answer;
  expect(await server.ended()).toEqual([
    { method: 'POST', url: `${server.up.url}/hook/a%2F%22%0D%0A%3F`, statusCode: 200 },
  ]);
  const [{ headers, body }] = server.up.seen;
  expect([headers['content-type'], headers['x-id'], JSON.parse(body)]).toEqual([
    'application/json',
    'a/" ?',
    { id: 'a/"\r\n?' },
  ]);
});

test.each([
  ['UP/hook/{{request.json.a}}/x', { a: '..' }],
  ['UP/hook/{{request.json.a}}?q', { a: '.' }],
  ['UP/hook/{{request.json.a}}.{{request.json.b}}', { a: '.', b: '' }],
  ['UP/old/../hook/{{request.json.a}}', { a: '..' }],
  ['UP/hook/{{{request.json.a}}}', { a: 'x\\%2E%2e' }],
  ['{{request.json.base}}/hook/{{request.json.a}}', { a: '..' }],
])('%s is not sent with %j, which would move within its path', async (template, values) => {
  const server = await calling(({ url }) => [{ url: template.replace('UP', url), template: true }]);
  expect(await server.status('POST /mock/pay/1', { json: { base: server.up.url, ...values } })).toBe(200);
  expect(await server.ended()).toMatchObject([{ error: expect.stringContaining('"." or ".."') }]);
  expect(server.up.seen).toEqual([]);
});

test("dots that move nowhere, and the URL's own, are sent", async () => {
  const path = '/old/../{{request.json.a}}./a{{request.json.a}}?to=/{{request.json.a}}';
  const server = await calling(({ url }) => [{ url: url + path, template: true }]);
  await server.send('POST /mock/pay/1', { json: { a: '..' } });
  await server.ended();
  expect(server.up.seen).toMatchObject([{ url: '/old/../.../a..?to=/..' }]);
});

test.each(['{{request.json.base}}', 'http://{{request.json.host}}'])('after %s, a URL is text', async (start) => {
  const server = await calling(() => [{ url: `${start}/hook/{{request.json.a}}`, template: true }]);
  const a = 'http://a.test/../../..?admin=1';
  await server.send('POST /mock/pay/1', { json: { base: server.up.url, host: server.up.host, a } });
  await server.ended();
  expect(server.up.seen).toMatchObject([{ url: `/hook/${encodeURIComponent(a)}` }]);
});

test('a URL from the request is called only if its host is allowed', async () => {
  const other = await upstream();
  const server = await calling(() =>
    ['a', 'b', 'c'].map((name) => ({ url: `{{request.json.${name}}}`, method: 'put', template: true })),
  );
  await server.send('POST /mock/pay/1', { json: { a: `${server.up.url}/x?y=1`, b: other.url } });
  expect(await server.ended()).toMatchObject([
    { statusCode: 200 },
    { error: expect.stringContaining('--allow-forward') },
    { error: expect.stringContaining('expected one such as') },
  ]);
  expect([server.up.seen, other.seen]).toMatchObject([[{ method: 'PUT', url: '/x?y=1' }], []]);
});

test('it follows a fault, follows no redirect, and reports a host that hangs up', async () => {
  const answer = (response, { url }) =>
    url === '/a' ? response.writeHead(302, { Location: '/c' }).end() : response.destroy();
  const server = await calling(({ url }) => [{ url: `${url}/a` }, { url: `${url}/b` }], { fault: 'reset' }, answer);
  await expect(server.send('GET /mock/pay/1')).rejects.toThrow();
  expect(await server.ended()).toMatchObject([{ statusCode: 302 }, { error: expect.stringContaining('closed') }]);
  expect(server.logs.at(-1).msg).toMatch(/^a webhook failed/);
});

test("a scope's reset aborts its own waiting webhooks alone", async () => {
  const server = await calling(({ url }) => [{ url: `${url}/{{request.params.id}}`, template: true, delayMs: 300 }]);
  await server.scope('t').send('GET /mock/pay/aborted');
  await server.send('GET /mock/pay/kept');
  await server.scope('t').send('POST /api/reset');
  await server.ended();
  expect(server.up.seen.map(({ url }) => url)).toEqual(['/kept']);
});

test('a webhook that calls its own mock ends', async () => {
  const server = await start('--allow-forward', '127.0.0.1');
  await server.mock('a', { route: '/a', webhooks: [{ url: `http://127.0.0.1:${server.port}/mock/a` }] });
  await server.send('GET /mock/a');
  await expect.poll(() => server.logs.at(-1)?.msg).toMatch(/in a loop/);
  expect((await server.json('GET /api/status')).requests).toBe(5);
});

test.each([
  [{ url: 'http://b.test/{{request.path}}', template: true }, /^\/webhooks\/0\/url: .*--allow-forward/],
  [{ url: '{{request.json.url}}' }, /not a URL/],
  [{ url: 'http://a.test', body: 'a' }, /"content"/],
  [{ url: 'http://a.test', content: 'a', json: 1 }, /one body/],
  [{ url: 'http://a.test', method: 'A B' }, /one method/],
])('%j is refused', async (webhook, message) => {
  expect(
    await (await start('--allow-forward', 'a.test')).refusal({ route: '/a', response: {}, webhooks: [webhook] }),
  ).toMatch(message);
});
