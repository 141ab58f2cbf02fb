import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folder } from '../support/folder.js';
import { start, startWith } from '../support/server.js';

const DIGITS = '0123456789';
const etagOf = (bytes) => `"${createHash('md5').update(bytes).digest('hex')}"`;
const ETAG = etagOf(DIGITS);
const [BEFORE, MODIFIED, AFTER] = ['Sat, 05', 'Sun, 06', 'Mon, 07'].map((day) => `${day} Nov 1994 08:49:37 GMT`);

async function serving(response, ...flags) {
  const server = await start(...flags);
  const warning = await server.mock('a', { route: '/a', response: { conditional: true, ...response } });
  return { ...server, warning, get: (headers, method = 'GET') => server.send(`${method} /mock/a`, { headers }) };
}

async function expectStatuses(server, rows) {
  for (const [headers, status] of rows)
    expect((await server.get(headers)).status, JSON.stringify(headers)).toBe(status);
}

test('preconditions are evaluated in the order of RFC 9110', async () => {
  const server = await serving({ content: DIGITS, headers: { 'Last-Modified': MODIFIED } });
  expect((await server.get()).headers).toMatchObject({ etag: ETAG, 'accept-ranges': 'bytes' });
  const range = 'bytes=0-1';
  await expectStatuses(server, [
    [{ 'If-None-Match': ETAG }, 304],
    [{ 'If-None-Match': `W/${ETAG}` }, 304],
    [{ 'If-None-Match': `"a,b", ${ETAG}` }, 304],
    [{ 'If-None-Match': ['"a"', ETAG] }, 304],
    [{ 'If-None-Match': '*' }, 304],
    [{ 'If-None-Match': '"*"' }, 200],
    [{ 'If-None-Match': ETAG.slice(1, -1) }, 200],
    [{ 'If-None-Match': ETAG, range }, 304],
    [{ 'If-None-Match': '"a"', 'If-Modified-Since': MODIFIED }, 200],
    [{ 'If-Modified-Since': MODIFIED }, 304],
    [{ 'If-Modified-Since': AFTER }, 304],
    [{ 'If-Modified-Since': BEFORE }, 200],
    [{ 'If-Modified-Since': 'Sunday, 06-Nov-94 08:49:37 GMT' }, 304],
    [{ 'If-Modified-Since': 'Sun Nov  6 08:49:37 1994' }, 304],
    [{ 'If-Modified-Since': 'Sun Nov  6 08:49:36 1994' }, 200],
    [{ 'If-Modified-Since': '2030' }, 200],
    [{ 'If-Match': `"a", ${ETAG}`, range }, 206],
    [{ 'If-Match': '*' }, 200],
    [{ 'If-Match': `W/${ETAG}` }, 412],
    [{ 'If-Match': '"a"', 'If-None-Match': ETAG, range }, 412],
    [{ 'If-Unmodified-Since': BEFORE }, 412],
    [{ 'If-Unmodified-Since': MODIFIED }, 200],
    [{ 'If-Unmodified-Since': BEFORE, 'If-Match': ETAG }, 200],
    [{ 'If-Range': ETAG, range }, 206],
    [{ 'If-Range': MODIFIED, range }, 206],
    [{ 'If-Range': AFTER, range }, 200],
    [{ 'If-Range': `W/${ETAG}`, range }, 200],
    [{ 'If-Range': '"a"', range: 'bytes=99-' }, 200],
  ]);
});

test.each([
  ['"v1"', 206],
  ['v 1', 206],
  ['W/"v1"', 412],
])('the own ETag %s is kept and honoured', async (etag, matchedStatus) => {
  const server = await serving({ content: DIGITS, headers: { etag } });
  expect((await server.get()).rawHeaders.filter((text) => /etag|v ?1/i.test(text))).toEqual(['etag', etag]);
  await expectStatuses(server, [
    [{ 'If-None-Match': etag }, 304],
    [{ 'If-None-Match': ETAG }, 200],
    [{ 'If-Match': etag, Range: 'bytes=0-1' }, matchedStatus],
    [{ 'If-Modified-Since': AFTER }, 200],
  ]);
});

test('a range is cut, refused or ignored', async () => {
  const server = await serving({ content: DIGITS });
  const whole = [200, DIGITS, undefined];
  const unsatisfiable = [416, '', 'bytes */10'];
  for (const [range, expected] of [
    ['bytes=2-4', [206, '234', 'bytes 2-4/10']],
    ['BYTES=0-0', [206, '0', 'bytes 0-0/10']],
    ['bytes=7-', [206, '789', 'bytes 7-9/10']],
    ['bytes=-2', [206, '89', 'bytes 8-9/10']],
    ['bytes=-99', [206, DIGITS, 'bytes 0-9/10']],
    [`bytes=8-${'9'.repeat(400)}`, [206, '89', 'bytes 8-9/10']],
    ['bytes=50-60, ,1-2', [206, '12', 'bytes 1-2/10']],
    ['bytes=10-', unsatisfiable],
    ['bytes=-0', unsatisfiable],
    ['bytes=4-2', whole],
    ['bytes=-', whole],
    ['bytes=', whole],
    ['bytes=1-2,x', whole],
    ['items=1-2', whole],
    ['bytes=0-,0-', whole],
    [`bytes=${'99-,'.repeat(100)}1-2`, whole],
  ]) {
    const { status, text, headers } = await server.get({ range });
    expect([status, text, headers['content-range']], range).toEqual(expected);
  }
});

test('an empty body has an ETag and no range', async () => {
  const server = await serving({});
  await expectStatuses(server, [
    [{ 'If-None-Match': etagOf('') }, 304],
    [{ Range: 'bytes=0-' }, 416],
    [{ Range: 'bytes=-1' }, 200],
  ]);
});

test.each([{ content: DIGITS }, { chunks: [{ content: '0' }, { content: '12345678', delayMs: 1 }, { content: '9' }] }])(
  'several ranges of %j are sent as multipart/byteranges',
  async (body) => {
    const server = await serving({ ...body, headers: { 'Content-Type': 'a/b' } });
    const { status, text, headers } = await server.get({ Range: 'bytes=-2,0-1' });
    const [, boundary] = /^multipart\/byteranges; boundary=(\w+)$/.exec(headers['content-type']);
    const part = (range, bytes) => `--B|Content-Type: a/b|Content-Range: bytes ${range}/10||${bytes}|`;
    expect([status, headers['content-range'], headers['content-length']]).toEqual([206, undefined, `${text.length}`]);
    expect(text.replaceAll(boundary, 'B').replaceAll('\r\n', '|')).toBe(`${part('8-9', 89)}${part('0-1', '01')}--B--|`);
  },
);

test('each status keeps only the headers that are true of it', async () => {
  const headers = {
    'Cache-Control': 'max-age=9',
    'Content-Length': 10,
    'Content-MD5': 'a',
    'x-amz-checksum-crc32': 'a',
    'Repr-Digest': 'a',
    'X-Own': 'a',
  };
  const server = await serving({ content: DIGITS, statusMessage: 'Fine', headers });
  const namesFor = async (request) =>
    Object.keys((await server.get(request)).headers)
      .filter((name) => !/^(?:date|connection|keep-alive|etag|accept-ranges)$/.test(name))
      .join(' ');
  expect(await namesFor({ 'If-None-Match': ETAG })).toBe('cache-control x-own');
  expect(await namesFor({ 'If-Match': '"a"' })).toBe('x-own content-length');
  expect(await namesFor({ Range: 'bytes=99-' })).toBe('x-own content-range content-length');
  expect(await namesFor({ Range: 'bytes=0-1' })).toBe(
    'cache-control repr-digest x-own content-type content-range content-length',
  );
  const part = await fetch(`http://127.0.0.1:${server.port}/mock/a`, { headers: { Range: 'bytes=0-1' } });
  expect([part.statusText, part.headers.get('etag'), await part.text()]).toEqual(['Partial Content', ETAG, '01']);
});

test('conditions apply to GET and HEAD with a 2xx, and ranges to GET with a 200', async () => {
  const server = await serving({ content: DIGITS, statusTemplate: '{{default request.headers.status 200}}' });
  const [cached, ranged] = [{ 'If-None-Match': '*' }, { Range: 'bytes=0-1' }];
  expect((await server.get(cached, 'HEAD')).status).toBe(304);
  expect(await server.get(ranged, 'HEAD')).toMatchObject({ status: 200, headers: { 'content-length': '10' } });
  expect(await server.get({ ...cached, ...ranged }, 'POST')).toMatchObject({ status: 200, headers: { etag: ETAG } });
  await expectStatuses(server, [
    [{ ...cached, status: 203 }, 304],
    [{ ...ranged, status: 203 }, 203],
    [{ ...cached, status: 404 }, 404],
  ]);
  expect((await server.get({ status: 404 })).headers.etag).toBeUndefined();
});

test('"Accept-Ranges: none" turns ranges off', async () => {
  const server = await serving({ content: DIGITS, headers: { 'Accept-Ranges': 'none' } });
  expect(await server.get({ Range: 'bytes=0-1' })).toMatchObject({ status: 200, headers: { 'accept-ranges': 'none' } });
});

test.each(
  [
    [{ json: { a: 1 } }, '{"a":1}'],
    [{ base64: btoa(DIGITS) }, DIGITS],
    [{ content: 'żółw' }, 'żółw'],
    [{ content: DIGITS.repeat(300_000) }, DIGITS.repeat(300_000)],
    [{ content: 'path {{request.path}}', template: true }, 'path /a'],
    [{ chunks: [{ content: '01' }, { content: '23', delayMs: 1 }, { content: '456' }] }, '0123456'],
    [{ events: [{ data: 'a' }] }, 'data: a\n\n'],
    [{ content: DIGITS, delayMs: 1, bytesPerSecond: 1000 }, DIGITS],
    [{ content: DIGITS, upstream: { url: 'http://real.test' } }, DIGITS],
    [
      { chunks: [{ content: 'http://real.test/x' }], upstream: { url: 'http://real.test', rewriteUrls: true } },
      'http://h/mock/x',
    ],
  ].map(([response, text]) => [Object.keys(response).join(), response, Buffer.from(text)]),
)('a body from %s has an ETag and ranges', async (_, response, bytes) => {
  const server = await serving(response);
  const Host = 'localhost';
  const whole = await server.get({ Host });
  const expected = Buffer.from(String(bytes).replace('//h/', '//localhost/'));
  expect([whole.bytes.equals(expected), whole.headers.etag]).toEqual([true, etagOf(expected)]);
  expect((await server.get({ Host, 'If-None-Match': whole.headers.etag })).status).toBe(304);
  const part = await server.get({ Host, Range: 'bytes=3-5' });
  expect([part.bytes, part.headers['content-range']]).toEqual([
    expected.subarray(3, 6),
    `bytes 3-5/${expected.length}`,
  ]);
});

test('the ETag of a template follows its output', async () => {
  const server = await serving({ content: '{{request.headers.name}}', template: true });
  for (const name of ['a', 'b', 'a']) expect((await server.get({ name })).headers.etag).toBe(etagOf(name));
});

test('curl resumes a download of a large file that was cut short', async () => {
  const bytes = randomBytes(700_000);
  const files = folder({ large: bytes });
  const server = await start('--files', files);
  const response = { file: 'large', conditional: true };
  await server.mock('a', { route: '/a', responses: [{ ...response, fault: 'truncate' }, response] });
  const copy = join(folder(), 'copy');
  const curl = (...args) =>
    promisify(execFile)('curl', ['-s', '-w', '%{http_code}', ...args, `127.0.0.1:${server.port}/mock/a`], {
      env: { PATH: process.env.PATH },
    });
  await expect(curl('-o', copy)).rejects.toMatchObject({ code: 18 });
  expect((await curl('-o', copy, '-C', '-')).stdout).toBe('206');
  expect(readFileSync(copy).equals(bytes)).toBe(true);
  await curl('-o', copy, '-r', '600000-600009');
  expect(readFileSync(copy)).toEqual(bytes.subarray(600_000, 600_010));
});

test.each([100, 300_000])('the ETag of a file of %i bytes follows an edit that keeps its size', async (size) => {
  // With the clock ahead, no file counts as just changed, so its hash is cached.
  const { now } = Date;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 5000);
  onTestFinished(() => clock.mockRestore());
  const files = folder({ a: '' });
  const server = await serving({ file: 'a' }, '--files', files);
  for (const [time, letter] of ['a', 'b'].entries()) {
    writeFileSync(join(files, 'a'), letter.repeat(size));
    utimesSync(join(files, 'a'), time, time);
    for (const _ of [1, 2, 3]) {
      const { text, headers } = await server.get({ Range: 'bytes=-1' });
      expect([text, headers.etag]).toEqual([letter, etagOf(letter.repeat(size))]);
    }
  }
});

test('a range of a huge file is served without reading the rest', async () => {
  const files = folder({ a: '' });
  truncateSync(join(files, 'a'), 2 ** 36);
  utimesSync(join(files, 'a'), 1, 1);
  const { bytes, headers } = await (await serving({ file: 'a' }, '--files', files)).get({ Range: 'bytes=-3' });
  expect([bytes, headers.etag]).toEqual([Buffer.alloc(3), '"1000000000-3e8"']);
});

test('a 304 has no body to truncate, and other faults still apply', async () => {
  const cached = { 'If-None-Match': ETAG };
  expect((await (await serving({ content: DIGITS, fault: 'truncate' })).get(cached)).status).toBe(304);
  const server = await serving({ fault: 'close' });
  expect(server.warning).toContain('/response/conditional');
  await expect(server.get({ 'If-None-Match': '*' })).rejects.toThrow('socket hang up');
});

test('the journal has what was sent, and a page may read the new headers', async () => {
  const server = await serving({ content: DIGITS }, '--cors');
  await server.get({ 'If-None-Match': ETAG });
  const { headers } = await server.get({ Range: 'bytes=2-4', Origin: 'http://page.test' });
  expect(headers['access-control-expose-headers']).toBe('Content-Type, Accept-Ranges, ETag, Content-Range');
  const { requests } = await server.json('GET /api/requests');
  expect(requests.sort((a, b) => a.id - b.id).map(({ response }) => response)).toMatchObject([
    { statusCode: 304, body: '', headers: { etag: ETAG } },
    { statusCode: 206, body: '234', headers: { 'content-range': 'bytes 2-4/10' } },
  ]);
});

test('a response hook gets the whole body, and the ETag and the range follow its changes', async () => {
  const run = ({ response }) => ({ response: { body: `<${response.body}>` } });
  const server = await startWith([{ name: 'wrap', hooks: [{ phase: 'response', run }] }]);
  await server.mock('a', { route: '/a', response: { content: DIGITS, conditional: true } });
  const { text, headers } = await server.send('GET /mock/a', { headers: { Range: 'bytes=-2' } });
  expect([text, headers.etag]).toEqual(['9>', etagOf(`<${DIGITS}>`)]);
});

test('the answer to a deferred request may be conditional', async () => {
  const server = await start();
  await server.mock('a', { route: '/a', response: { deferred: true } });
  const answer = server.send('GET /mock/a', { headers: { Range: 'bytes=2-4' } });
  const [{ id }] = (await server.json('GET /api/deferred?waitMs=5000')).requests;
  await server.send(`POST /api/deferred/${id}`, { json: { content: DIGITS, conditional: true, delayMs: 1 } });
  expect(await answer).toMatchObject({ status: 206, text: '234' });
});

test('it is refused with forward, and warned of where HTTP ignores it', async () => {
  const server = await serving({ statusCode: 404 });
  expect(server.warning).toMatch(/\/response\/conditional.*404/);
  expect(await server.refusal({ route: '/a', response: { forward: true, conditional: true } })).toMatch(
    /^\/response\/conditional: .*remove "conditional"/,
  );
  expect((await (await serving({ conditional: false })).get()).headers.etag).toBeUndefined();
});
