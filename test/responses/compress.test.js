import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompressSync, brotliDecompressSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start, startWith } from '../support/server.js';
import { exchange } from '../support/socket.js';
import { upstream } from '../support/upstream.js';

const TEXT = 'żółw '.repeat(50);
const DECODERS = { gzip: gunzipSync, deflate: inflateSync, br: brotliDecompressSync };
const CODINGS = Object.keys(DECODERS);
const GZIP = { 'Accept-Encoding': 'gzip' };
const FORWARDING = ['--allow-forward', '127.0.0.1'];

const decoded = ({ bytes, headers }) => String(DECODERS[headers['content-encoding']]?.(bytes) ?? bytes);

async function serving(response, ...flags) {
  const server = await start(...flags);
  const warning = await server.mock('a', { route: '/a', response: { compress: true, ...response } });
  const get = (headers, method = 'GET') => server.send(`${method} /mock/a`, { headers });
  return { ...server, warning, get, url: `http://127.0.0.1:${server.port}/mock/a` };
}

test('true follows Accept-Encoding', async () => {
  const server = await serving({ content: TEXT });
  for (const [accepted, coding] of [
    [undefined, undefined],
    ['', undefined],
    ['zstd', undefined],
    ['GZip', 'gzip'],
    ['x-gzip', 'gzip'],
    ['deflate', 'deflate'],
    ['deflate, br', 'br'],
    ['br, deflate, gzip', 'gzip'],
    [['zstd', 'br'], 'br'],
    ['gzip;q=0.5, deflate ; Q=0.8', 'deflate'],
    ['gzip;q=0', undefined],
    ['gzip;q=0.000', undefined],
    ['*', 'gzip'],
    ['gzip;q=0, *', 'br'],
    ['gzip;q=0.5, identity', undefined],
    ['br;q=0.1, identity;q=0', 'br'],
    ['*;q=0', undefined],
  ]) {
    const answer = await server.get(accepted === undefined ? {} : { 'Accept-Encoding': accepted });
    const { 'content-encoding': applied, vary, 'content-length': length } = answer.headers;
    expect([applied, vary, decoded(answer)], accepted).toEqual([coding, 'Accept-Encoding', TEXT]);
    expect(Number(length)).toBe(answer.bytes.length);
  }
});

test.each(CODINGS)('%s always applies, and fetch and curl decode it', async (compress) => {
  const server = await serving({ content: TEXT, compress });
  const { headers } = await server.get({ 'Accept-Encoding': 'identity' });
  expect([headers['content-encoding'], headers.vary]).toEqual([compress, undefined]);
  expect(await (await fetch(server.url)).text()).toBe(TEXT);
  const curl = await promisify(execFile)('curl', ['-s', '--compressed', server.url], {
    env: { PATH: process.env.PATH },
  });
  expect(curl.stdout).toBe(TEXT);
});

test('every kind of body is compressed', async () => {
  const large = randomBytes(300_000).toString('hex');
  const server = await serving({}, '--files', folder({ small: TEXT, large }));
  for (const [response, text] of [
    [{}, ''],
    [{ json: [1] }, '[1]'],
    [{ base64: btoa('a') }, 'a'],
    [{ content: large }, large],
    [{ content: '{{request.path}}', template: true, statusCode: 500 }, '/a'],
    [{ file: 'small' }, TEXT],
    [{ file: 'large' }, large],
    [{ chunks: [] }, ''],
    [{ chunks: [{ content: large }, { content: '' }, { content: 'b', delayMs: 1 }] }, `${large}b`],
    [{ events: [{ data: '{{request.path}}' }], template: true }, 'data: /a\n\n'],
    [{ content: TEXT, delayMs: 1, bytesPerSecond: 1000 }, TEXT],
    [
      { content: 'http://real.test/x', upstream: { url: 'http://real.test', rewriteUrls: true } },
      'http://localhost/mock/x',
    ],
  ]) {
    await server.mock('a', { route: '/a', response: { ...response, compress: true } });
    for (const coding of CODINGS) {
      const answer = await server.get({ 'Accept-Encoding': coding, Host: 'localhost' });
      expect([answer.headers['content-encoding'], decoded(answer) === text], `${Object.keys(response)}`).toEqual([
        coding,
        true,
      ]);
    }
  }
});

async function firstPieceOf(url) {
  const reader = (await fetch(url)).body.getReader();
  const { value } = await reader.read();
  await reader.cancel();
  return String(Buffer.from(value));
}

test.each(CODINGS)('with %s, a piece can be decoded before the stream ends', async (compress) => {
  const events = [{ data: 'a' }, { data: 'b', delayMs: 600_000 }];
  expect(await firstPieceOf((await serving({ events, compress })).url)).toBe('data: a\n\n');
  const real = await upstream((response) => response.write('first'));
  expect(await firstPieceOf((await serving({ forward: real.url, compress }, ...FORWARDING)).url)).toBe('first');
});

test.each([
  ['Cookie', 'Cookie, Accept-Encoding, Origin'],
  ['accept-encoding', 'accept-encoding, Origin'],
  ['*', '*'],
])('Vary: %s is merged with what compression and CORS add', async (Vary, expected) => {
  const server = await serving({ headers: { Vary } }, '--cors');
  expect((await server.get({ Origin: 'http://page.test' })).headers.vary).toBe(expected);
});

test("the plain body's length and checksums are sent only with the plain body", async () => {
  const headers = { 'Content-Length': 400, 'Content-MD5': 'a', 'X-Checksum': 'b' };
  const server = await serving({ content: TEXT, headers });
  expect((await server.get()).headers).toMatchObject({ 'content-length': '400', 'content-md5': 'a' });
  const { bytes } = await server.get(GZIP);
  const head = (await server.get(GZIP, 'HEAD')).headers;
  expect(head).toMatchObject({ 'content-length': `${bytes.length}`, 'content-encoding': 'gzip', 'x-checksum': 'b' });
  expect(head['content-md5']).toBeUndefined();
});

test('a response without a body is not encoded', async () => {
  const server = await serving({ statusCode: 204, compress: 'gzip' });
  expect(server.warning).toMatch(/\/response\/compress.*204/);
  expect((await server.get(GZIP)).headers['content-encoding']).toBeUndefined();
});

test('each coding has its own ETag, and a range is of the plain body unless the client names another', async () => {
  const server = await serving({ content: TEXT, conditional: true });
  const [plain, gzip, br] = await Promise.all([{}, GZIP, { 'Accept-Encoding': 'br' }].map((each) => server.get(each)));
  expect(new Set([plain, gzip, br].map(({ headers }) => headers.etag)).size).toBe(3);
  const { etag } = gzip.headers;
  const cached = await server.get({ ...GZIP, 'If-None-Match': etag });
  expect(cached).toMatchObject({ status: 304, headers: { etag, vary: 'Accept-Encoding' } });
  expect(cached.headers['content-encoding']).toBeUndefined();
  expect((await server.get({ 'If-None-Match': etag })).status).toBe(200);
  const Range = 'bytes=7-';
  expect((await server.get({ ...GZIP, Range })).bytes).toEqual(plain.bytes.subarray(7));
  for (const more of [{ 'If-Range': etag }, { 'If-Match': etag }, { 'Accept-Encoding': 'gzip, identity;q=0' }])
    expect((await server.get({ ...GZIP, Range, ...more })).bytes).toEqual(gzip.bytes.subarray(7));
});

test.each([{ content: TEXT }, { chunks: [{ content: TEXT }, { content: 'b' }] }, { file: 'large' }])(
  'with a named coding, ranges and truncation count compressed bytes (%#)',
  async (body) => {
    const files = folder({ large: randomBytes(200_000).toString('hex') });
    const server = await serving({ ...body, compress: 'gzip', conditional: true }, '--files', files);
    const { bytes } = await server.get();
    const part = await server.get({ Range: 'bytes=5-' });
    expect(part.headers['content-range']).toBe(`bytes 5-${bytes.length - 1}/${bytes.length}`);
    expect(part.bytes.equals(bytes.subarray(5))).toBe(true);
    expect((await server.get({ Range: 'bytes=0-1,5-6' })).status).toBe(200);

    await server.mock('a', { route: '/a', response: { ...body, compress: 'gzip', fault: 'truncate' } });
    const cut = await exchange(server.port, 'GET /mock/a HTTP/1.0\r\n\r\n');
    expect(cut).toContain(`Content-Length: ${bytes.length}\r\n`);
    expect(cut.length - cut.indexOf('\r\n\r\n') - 4).toBe(Math.floor(bytes.length / 2));
  },
);

test('HTTP/1.0 gets a compressed stream without chunks', async () => {
  const large = 'a'.repeat(200_000);
  const server = await serving({ file: 'large', compress: 'gzip' }, '--files', folder({ large }));
  const answer = await exchange(server.port, 'GET /mock/a HTTP/1.0\r\n\r\n');
  expect(String(gunzipSync(Buffer.from(answer.slice(answer.indexOf('\r\n\r\n') + 4), 'latin1')))).toBe(large);
});

test("a forwarded body is compressed once, and loses the upstream's strong ETag", async () => {
  const real = await upstream((response, { headers }) => {
    const body = headers['accept-encoding'] === 'br' ? brotliCompressSync(TEXT) : Buffer.from(TEXT);
    if (headers['accept-encoding'] === 'br') response.setHeader('Content-Encoding', 'br');
    response.writeHead(headers.range ? 206 : 200, { ETag: '"1"', 'Content-Length': body.length }).end(body);
  });
  const server = await serving({ forward: real.url }, ...FORWARDING);
  const summaryOf = (answer) => [
    answer.status,
    answer.headers['content-encoding'],
    answer.headers.etag,
    decoded(answer),
  ];
  const asksForBr = { 'Accept-Encoding': 'br' };
  expect(summaryOf(await server.get(GZIP))).toEqual([200, 'gzip', 'W/"1"', TEXT]);
  expect(summaryOf(await server.get(asksForBr))).toEqual([200, 'br', '"1"', TEXT]);
  expect(summaryOf(await server.get({ ...GZIP, Range: 'bytes=0-' }))).toEqual([206, undefined, '"1"', TEXT]);
  expect((await server.get(GZIP, 'HEAD')).headers['content-length']).toBeUndefined();

  await server.mock('a', { route: '/a', response: { forward: real.url, compress: 'deflate' } });
  expect(summaryOf(await server.get({ ...asksForBr, Range: 'bytes=0-' }))).toEqual([200, 'deflate', 'W/"1"', TEXT]);
});

test('a named coding is applied on top of one that an upstream insists on', async () => {
  const real = await upstream((response) => response.setHeader('Content-Encoding', 'gzip').end(gzipSync(TEXT)));
  for (const [compress, codings] of [
    ['gzip', 'gzip'],
    ['br', 'gzip, br'],
  ]) {
    const answer = await fetch((await serving({ forward: real.url, compress }, ...FORWARDING)).url);
    expect([answer.headers.get('content-encoding'), await answer.text()]).toEqual([codings, TEXT]);
  }
});

test('hooks and the journal have the plain body', async () => {
  const run = ({ response }) => ({ response: { body: `<${response.body}>` } });
  const server = await startWith([{ name: 'wrap', hooks: [{ phase: 'response', run }] }]);
  await server.mock('a', { route: '/a', response: { content: 'a', compress: 'gzip' } });
  expect(String(gunzipSync((await server.send('GET /mock/a')).bytes))).toBe('<a>');
  const [{ response }] = (await server.json('GET /api/requests')).requests;
  expect(response).toMatchObject({ statusCode: 200, body: '<a>', headers: { 'content-encoding': 'gzip' } });
});

test('the journal has the plain body of a forwarded stream', async () => {
  let finish;
  const real = await upstream((response) => {
    response.write('a');
    finish = () => response.end('b');
  });
  const server = await serving({ forward: real.url }, ...FORWARDING);
  const answer = await fetch(server.url);
  finish();
  expect([answer.headers.get('content-encoding'), await answer.text()]).toEqual(['gzip', 'ab']);
  await expect.poll(async () => (await server.json('GET /api/requests')).requests[0].response.body).toBe('ab');
});

test('what cannot be compressed is refused', async () => {
  const server = await start();
  for (const [response, expected] of [
    [{ compress: 'zstd' }, /^\/response\/compress: .*gzip/],
    [{ compress: true, headers: { 'content-encoding': 'gzip' } }, /^\/response\/compress: .*remove that header/],
    [{ compress: true, statusCode: 206 }, /^\/response\/compress: .*"conditional"/],
    [{ compress: 'br', headers: { 'Content-MD5': 'a' } }, /^\/response\/headers\/Content-MD5: .*remove it/],
    [{ compress: 'br', trailers: { 'Content-Digest': 'a' } }, /^\/response\/trailers\/Content-Digest: .*remove it/],
  ])
    expect(await server.refusal({ route: '/a', response })).toMatch(expected);
});
