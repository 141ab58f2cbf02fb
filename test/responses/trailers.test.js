import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { connect } from 'node:http2';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start, startWith } from '../support/server.js';
import { CLOSE, exchange, head } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const trailers = { 'X-Sum': 7 };

async function overHttp1({ port }, headers = {}, agent = false) {
  const [response] = await once(get({ host: '127.0.0.1', port, path: '/mock/a', headers, agent }), 'response');
  const bytes = Buffer.concat(await response.toArray());
  return { status: response.statusCode, headers: response.headers, bytes, trailers: { ...response.trailers } };
}

async function http2Client(server) {
  const [{ tlsPort }] = (await server.json('GET /api/channels')).channels;
  const session = connect(`https://127.0.0.1:${tlsPort}`, { ca: await server.text('GET /api/ca.pem') });
  onTestFinished(() => session.destroy());
  return async (headers = {}) => {
    const stream = session.request({ ':path': '/a', ...headers }).end();
    let trailers = {};
    stream.on('trailers', (fields) => {
      trailers = Object.fromEntries(Object.entries(fields));
    });
    const [[fields], pieces] = await Promise.all([once(stream, 'response'), stream.toArray()]);
    return { status: fields[':status'], bytes: Buffer.concat(pieces), trailers };
  };
}

test.each([
  ['HTTP/1.1', head('GET /mock/a', CLOSE), 'Trailer: A, B|Transfer-Encoding: chunked||1|x|0|A: 1|A: 2|B: żółw||'],
  ['HEAD', head('HEAD /mock/a', CLOSE), 'Content-Length: 1||'],
  ['HTTP/1.0', 'GET /mock/a HTTP/1.0\r\nTE: trailers, chunked\r\n\r\n', 'Content-Length: 1||x'],
])('trailers are framed for %s', async (_, request, expected) => {
  const server = await start();
  const response = { content: 'x', headers: { 'Content-Length': 1 }, trailers: { A: [1, 2], B: 'żółw' } };
  await server.mock('a', { route: '/a', response });
  const answer = (await exchange(server.port, request)).replace(/^(?:HTTP|Date|Connection|Content-Type).*\r\n/gm, '');
  expect(String(Buffer.from(answer.replaceAll('\r\n', '|'), 'latin1'))).toBe(expected);
});

test('trailers follow every kind of body, on one connection of either protocol', async () => {
  const large = 'a'.repeat(300_000);
  const real = await upstream();
  const server = await start('--tls-port', '0', '--files', folder({ large }), '--allow-forward', '127.0.0.1');
  const overHttp2 = await http2Client(server);
  const agent = new Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  for (const [response, text] of [
    [{}, ''],
    [{ json: [1], statusCode: 500 }, '[1]'],
    [{ content: large }, large],
    [{ file: 'large' }, large],
    [{ content: 'a', delayMs: 1 }, 'a'],
    [{ content: 'a', bytesPerSecond: 1000 }, 'a'],
    [{ chunks: [{ content: 'a' }, { content: 'b', delayMs: 1 }] }, 'ab'],
    [{ events: [{ data: 'a' }] }, 'data: a\n\n'],
    [{ forward: real.url }, 'real'],
    [{ content: 'a', upstream: { url: 'http://real.test' } }, 'a'],
    [{ content: 'a', compress: 'gzip' }, 'a'],
  ]) {
    await server.mock('a', { route: '/a', response: { ...response, trailers } });
    for (const answer of [await overHttp1(server, {}, agent), await overHttp2()]) {
      const body = String(response.compress ? gunzipSync(answer.bytes) : answer.bytes);
      expect([body === text, answer.trailers], `${Object.keys(response)}`).toEqual([true, { 'x-sum': '7' }]);
    }
  }
});

test('a response without a body has no trailers, and a part has no checksum of the whole', async () => {
  const server = await start('--tls-port', '0');
  const statusTemplate = '{{default request.headers.status 200}}';
  const response = {
    content: 'abc',
    statusTemplate,
    conditional: true,
    trailers: { ...trailers, 'Content-Digest': 'a' },
  };
  await server.mock('a', { route: '/a', response });
  const overHttp2 = await http2Client(server);
  for (const [headers, status, expected] of [
    [{}, 200, { 'x-sum': '7', 'content-digest': 'a' }],
    [{ range: 'bytes=1-' }, 206, { 'x-sum': '7' }],
    [{ range: 'bytes=9-' }, 416, {}],
    [{ 'if-none-match': '*' }, 304, {}],
    [{ status: 204 }, 204, {}],
  ]) {
    for (const answer of [await overHttp1(server, headers), await overHttp2(headers)])
      expect([answer.status, answer.trailers]).toEqual([status, expected]);
  }
  for (const headers of [{ ':method': 'HEAD' }, { status: 205 }])
    expect((await overHttp2(headers)).trailers).toEqual({});
});

test('a truncated response never gets to its trailers', async () => {
  const server = await start('--tls-port', '0');
  await server.mock('a', { route: '/a', response: { content: 'abcd', fault: 'truncate', trailers } });
  expect(await exchange(server.port, head('GET /mock/a'))).toMatch(/\r\n\r\n2\r\nab\r\n$/);
  await expect((await http2Client(server))()).rejects.toThrow('INTERNAL_ERROR');
});

test('trailers outlast a response hook', async () => {
  const server = await startWith([
    { name: 'b', hooks: [{ phase: 'response', run: () => ({ response: { body: 'b' } }) }] },
  ]);
  await server.mock('a', { route: '/a', response: { content: 'a', trailers } });
  expect(await overHttp1(server)).toMatchObject({ bytes: Buffer.from('b'), trailers: { 'x-sum': '7' } });
});

test('a templated trailer stays on one line', async () => {
  const server = await start();
  await server.mock('a', { route: '/a', response: { template: true, trailers: { A: '{{request.query.a}}' } } });
  expect(await exchange(server.port, head('GET /mock/a?a=1%0D%0AB:2', CLOSE))).toMatch(/\r\n0\r\nA: 1 B:2\r\n\r\n$/);
});

test('templates render in order and share their variables: status, headers, body, trailers, webhooks', async () => {
  const real = await upstream();
  const server = await start('--allow-forward', '127.0.0.1');
  const next = '{{set "n" (add (default (get "n") 0) 1)}}{{get "n"}}';
  const template = true;
  const webhook = {
    template,
    url: `${real.url}/${next}`,
    method: `{{#if (eq (get "n") 7)}}PUT{{else}}POST{{/if}}`,
    content: next,
    headers: { A: next },
  };
  await server.mock('a', {
    route: '/a',
    webhooks: [webhook, webhook],
    response: {
      template,
      trailers: { A: next },
      content: next,
      headers: { B: next, A: next },
      statusTemplate: `20${next}`,
    },
  });
  expect(await overHttp1(server)).toMatchObject({
    status: 201,
    headers: { b: '2', a: '3' },
    bytes: Buffer.from('4'),
    trailers: { a: '5' },
  });
  await expect
    .poll(() => real.seen.map(({ headers, body, method, url }) => `${headers.a} ${body} ${method} ${url}`).sort())
    .toEqual(['6 7 PUT /8', '9 10 POST /11']);

  const forward = { headers: { A: next }, url: `${real.url}/${next}` };
  await server.mock('a', { route: '/a', response: { template, trailers: { A: next }, forward, headers: { A: next } } });
  expect(await overHttp1(server)).toMatchObject({ headers: { a: '1' }, trailers: { a: '4' } });
  expect(real.seen.at(-1)).toMatchObject({ url: '/2/a', headers: { a: '3' } });
});

test('trailers that cannot be sent are refused, and an empty set is none', async () => {
  const server = await start();
  for (const [response, expected] of [
    [{ trailers: { 'content-length': 1 } }, /^\/response\/trailers\/content-length: .*"headers"/],
    [{ trailers: { 'Transfer-Encoding': 'chunked' } }, /^\/response\/trailers\/Transfer-Encoding: /],
    [{ trailers: { Trailer: 'a' } }, /^\/response\/trailers\/Trailer: .*remove it/],
    [{ trailers: { 'a b': 1 } }, /^\/response\/trailers\/a b: /],
    [{ trailers: { A: ['a', 'b\n'] } }, /^\/response\/trailers\/A\/1: .*line break/],
    [{ trailers: { A: {} } }, /^\/response\/trailers\/A: /],
    [{ trailers, statusCode: 204 }, /^\/response\/trailers: a 204 has no body/],
    [{ trailers, headers: { Trailer: 'X-Sum' } }, /^\/response\/headers\/Trailer: .*remove it/],
  ])
    expect(await server.refusal({ route: '/a', response })).toMatch(expected);
  for (const none of [{}, { A: [] }, null]) {
    await server.mock('a', { route: '/a', response: { trailers: none, compress: null, conditional: null } });
    expect((await overHttp1(server)).headers['content-length']).toBe('0');
  }
});
