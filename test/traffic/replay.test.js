import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { recording } from '../support/recording.js';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
const baseOf = ({ port }) => `http://127.0.0.1:${port}/mock`;
const md5 = (bytes, encoding) => createHash('md5').update(bytes).digest(encoding);

test('the headers that Vary and --record-header name tell requests apart, and no others', async () => {
  const vary = 'Accept, Accept-Encoding, Origin, User-Agent, Authorization, Cookie';
  const answer = (response, _, nth) => response.writeHead(200, { Vary: vary }).end(String(nth));
  const server = await recording(answer, '--record-header', 'X-Tenant');
  const variants = [{ Accept: 'a/b' }, { Accept: 'a/c' }, {}, { Accept: 'a/b', 'X-Tenant': 't' }];
  for (const headers of variants) await server.send('GET /mock/a', { headers: { ...headers, Authorization: 'hush' } });
  expect(await server.exported()).not.toContain('hush');
  const player = await server.player();
  const others = { 'Accept-Encoding': 'br', Origin: 'http://a.test', 'User-Agent': 'a', Cookie: 'a=1' };
  for (const [index, headers] of [...variants.entries()].reverse())
    expect(await player.text('GET /mock/a', { headers: { ...headers, ...others } })).toBe(String(index + 1));
  expect(await player.status('GET /mock/a', { headers: { Accept: 'a/d' } })).toBe(400);
});

test('answers to one request stay a sequence, though their Vary differs', async () => {
  const server = await recording((response, _, nth) =>
    response.writeHead(...(nth === 2 ? [200, { Vary: 'Accept' }] : [404])).end(),
  );
  const statuses = async (client) => {
    const all = [];
    for (const _ of [1, 2, 3]) all.push(await client.status('GET /mock/a', { headers: { Accept: 'a/b' } }));
    return all;
  };
  expect([await statuses(server), await statuses(await server.player())]).toEqual(Array(2).fill([404, 200, 404]));
});

test('XML is compared as XML', async () => {
  const server = await recording();
  await server.send('POST /mock/a', { body: '<s:Get xmlns:s="urn:a" b="1" c="2"><s:id>7</s:id></s:Get>' });
  const player = await server.player();
  const respelled = '<?xml version="1.0"?>\n<Get c="2" b="1" xmlns="urn:a">\n  <id>7</id>\n</Get>';
  expect(await player.status('POST /mock/a', { body: respelled })).toBe(200);
  expect(await player.status('POST /mock/a', { body: respelled.replace('7', '8') })).toBe(400);
});

const part = (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

test.each([
  ['a query', 'ts', (ts, id) => [`GET /mock/a?ts=${ts}&id=${id}`]],
  ['a form', 'ts', (ts, id) => ['POST /mock/a', { body: `meta[ts]=${ts}&id=${id}`, headers: FORM }]],
  [
    'multipart',
    'ts',
    (ts, id) => [
      'POST /mock/a',
      {
        body: `${part('ts', `[${ts}]`)}${part('id', id)}--b--`,
        headers: { 'Content-Type': 'multipart/form-data; boundary=b' },
      },
    ],
  ],
  ['JSON, by name', 'ts', (ts, id) => ['POST /mock/a', { json: { a: [{ ts: { at: ts } }], id, note: 'IGNORED' } }]],
  ['JSON, by path', '$.rows[*].id', (ts, id) => ['POST /mock/a', { json: { rows: [{ id: ts }, { id: ts }], id } }]],
  [
    'XML',
    'ts',
    (ts, id) => ['POST /mock/a', { body: `<a xmlns:w="w" ts="${ts}"><w:ts><b>${ts}</b></w:ts><id>${id}</id></a>` }],
  ],
])('an ignored field in %s takes any value', async (_name, field, requestWith) => {
  const server = await recording(undefined, '--record-ignore', field);
  for (const ts of [1, 22]) await server.send(...requestWith(ts, 7));
  expect(await server.mocks()).toHaveLength(1);
  const player = await server.player();
  expect([await player.status(...requestWith(333, 7)), await player.status(...requestWith(1, 8))]).toEqual([200, 400]);
});

test.each([
  ['redacted', '{"password":"hush"}', {}, false],
  ['decompressed', gzipSync('{}'), { 'Content-Encoding': 'gzip' }, false],
  ['unchanged', '{}', {}, true],
])('the checksums of a body that is %s', async (_name, body, headers, areKept) => {
  const checksums = {
    'content-md5': md5(body, 'base64'),
    etag: `W/"2-${md5(body, 'base64')}"`,
    'x-amz-meta-sha256sum': 'a',
    'x-amz-checksum-crc32c': 'a',
    'x-goog-hash': 'a',
    'repr-digest': 'a',
  };
  const server = await recording((response) => response.writeHead(200, { ...headers, ...checksums }).end(body));
  await server.send('GET /mock/a');
  const replayed = (await (await server.player()).send('GET /mock/a')).headers;
  expect(Object.keys(checksums).filter((name) => name in replayed)).toEqual(areKept ? Object.keys(checksums) : []);
});

test.each([
  ['event: a\nid: 1\ndata: {"n":1.0}\n\ndata: x\ndata: y\n\ndata: null\n\n', 'events', 3],
  [': hello\r\n\r\nid: 1\r\ndata:x\r\n\r\n', 'chunks', 2],
])('the event stream %j replays event by event', async (text, field, count) => {
  const server = await recording((response) =>
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).end(text),
  );
  await server.send('GET /mock/a');
  expect((await server.mocks())[0].response[field]).toHaveLength(count);
  expect(await (await server.player()).send('GET /mock/a')).toMatchObject({
    text,
    headers: { 'transfer-encoding': 'chunked' },
  });
});

test('URLs in headers lead back to the server, live and in a replay', async () => {
  const headersOf = (base, root) => ({
    link: `<${base}/a?page=2>; rel="next"; title="<x>", <${root}/a?page=9>; rel=last, <https://other.test/v1/a>`,
    'content-location': `${root}/a.json`,
    'operation-location': `${base}/jobs/1`,
  });
  const up = await upstream((response) => response.writeHead(200, headersOf(`${up.url}/v1`, '/v1')).end());
  const server = await recording(undefined, '--forward-to', `${up.url}/v1`);
  expect((await server.send('GET /mock/a')).headers).toMatchObject(headersOf(baseOf(server), '/mock'));
  const player = await server.player();
  expect((await player.scope('t').send('GET /mock/a')).headers).toMatchObject(
    headersOf(`http://127.0.0.1:${player.port}/scope/t/mock`, '/scope/t/mock'),
  );
});

test('a replay stays off the real host outside the base URL too', async () => {
  const up = await upstream((response) => response.writeHead(302, { Location: `${up.url}/login` }).end());
  const server = await recording(undefined, '--forward-to', `${up.url}/v1`);
  await server.send('GET /mock/a');
  const player = await server.player();
  expect((await player.send('GET /mock/a')).headers.location).toBe(`${baseOf(player)}/outside-the-base-url/login`);
});

test("a cookie loses its Domain, and a link the upstream's name, unless the request was proxied", async () => {
  const headersOf = (base, domain) => ({ 'set-cookie': [`a=1${domain}; Path=/`], link: `<${base}/b>` });
  const up = await upstream((response) => response.writeHead(200, headersOf(up.url, '; domain=.a.test')).end());
  const server = await start('--forward-to', up.url, '--mode', 'forward');
  expect((await server.send('GET /mock/a')).headers).toMatchObject(headersOf(baseOf(server), ''));
  expect((await server.send(`GET ${up.url}/a`)).headers).toMatchObject(headersOf(up.url, '; domain=.a.test'));
});

/** The last three only look like the upstream's URLs. */
const bodyOf = (base, real) =>
  `{"a":"${base}/b?{{c}}","b":"${base.replaceAll('/', '\\/')}\\/c","é":"${base}","d":"${real}0/","e":"${real}@a.test","f":"<a xmlns='${real}/ns'/>"}`;

test.each([
  ['plain', (text) => [{ ETag: `"${md5(text, 'hex')}"` }, text]],
  ['compressed', (text) => [{ 'Content-Encoding': 'gzip', 'Content-MD5': 'a' }, gzipSync(text)]],
])('--rewrite-urls rewrites a %s body, live and in a replay', async (_name, encode) => {
  const server = await recording(
    (response) => {
      const [headers, body] = encode(bodyOf(server.up.url, server.up.url));
      response.writeHead(200, { ...JSON_TYPE, ...headers }).end(body);
    },
    '--rewrite-urls',
    '--record-keep',
    '*',
  );
  const check = async (client) => {
    const { text, headers } = await client.send('GET /mock/a');
    expect([text, headers.etag, headers['content-md5']]).toEqual([
      bodyOf(baseOf(client), server.up.url),
      undefined,
      undefined,
    ]);
  };
  await check(server);
  await check(await server.player());
  expect((await server.forwarded()).warnings).toBeUndefined();
});

test('without it a body that names the upstream is warned of, and the replaying server may still rewrite it', async () => {
  const server = await recording((response) => response.end(`next: ${server.up.url}/b`));
  await server.send('GET /mock/a');
  expect((await server.forwarded()).warnings).toEqual([expect.stringContaining('--rewrite-urls')]);
  const [plain, rewriting] = [await server.player(), await server.player('--rewrite-urls')];
  expect(await plain.text('GET /mock/a')).toBe(`next: ${server.up.url}/b`);
  expect(await rewriting.text('GET /mock/a')).toBe(`next: ${baseOf(rewriting)}/b`);
  expect(await rewriting.text('GET /mock/a', { headers: { Host: 'a"<b' } })).toBe('next: http://a%22%3cb/mock/b');
});

test.each([
  ['application/json', (host) => `["a\\nhttp://${host}/b","\\u003chttp:\\u002F\\u002F${host}\\u002Fb"]`, true],
  ['text/html', (host) => `<a href="http:&#x2F;&#x2F;${host}&#x2F;b"><img src="//${host}/c">`, true],
  ['application/json', (host) => `["ws://${host}/b"]`, false],
  ['text/plain', (host) => encodeURIComponent(`http://${host}/b`), false],
  ['application/octet-stream', (host) => `["http://${host}/b"]`, false],
])('a URL in %s is rewritten or warned of (%#)', async (type, bodyFor, isRewritten) => {
  const answer = (response) => response.writeHead(200, { 'Content-Type': type }).end(bodyFor(server.up.host));
  const server = await recording(answer, '--rewrite-urls');
  await server.send('GET /mock/a');
  const replayed = await (await server.player()).text('GET /mock/a');
  expect(replayed.includes(server.up.host.split(':')[1])).toBe(!isRewritten);
  expect((await server.forwarded()).warnings).toEqual(
    isRewritten ? undefined : [expect.stringContaining('cannot be rewritten')],
  );
});

test('a hash in a body follows the string that it is the hash of, and a redacted range is not recorded', async () => {
  const message = (Body) => JSON.stringify({ Body, MD5OfBody: md5(Body, 'hex') });
  const server = await recording((response, { headers }) =>
    response.writeHead(headers.range ? 206 : 200).end(message('{"password":"hush"}')),
  );
  await server.send('GET /mock/a');
  await server.send('GET /mock/a', { headers: { Range: 'bytes=0-' } });
  expect((await server.forwarded()).notRecorded).toContain('range');
  expect(await (await server.player()).text('GET /mock/a')).toBe(message('{"password":"REDACTED"}'));
});

test('a stream is rewritten as it passes, though a URL is split between its pieces; an image is left alone', async () => {
  let stream;
  const up = await upstream((response, { url }) => {
    if (url === '/image') return response.writeHead(200, { 'Content-Type': 'image/png' }).end(up.url);
    stream = response.writeHead(200, { 'Content-Type': 'text/event-stream' });
    stream.write(`data: first\n\ndata: ${up.url.slice(0, 12)}`);
  });
  const server = await start('--forward-to', up.url, '--mode', 'forward', '--rewrite-urls');
  const client = await open(server.port);
  client.write(head('GET /mock/events'));
  await client.until(/first/);
  stream.write(`${up.url.slice(12)}/b\n\n`);
  expect(await client.until(/\/b\n\n/)).toContain('http://localhost/mock/b');
  stream.end();
  expect(await server.text('GET /mock/image')).toBe(up.url);
});
