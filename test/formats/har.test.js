import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing, refusalOf } from '../support/import.js';
import { start } from '../support/server.js';

const lines = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value }));
const entry = (request, content, { headers = {}, ...response } = {}, more = {}) => ({
  request: { method: 'GET', url: 'https://a.test/a', ...request },
  response: { status: 200, headers: lines(headers), content, ...response },
  ...more,
});
const har = (...entries) => ({ log: { entries } });
const GZIP = { 'content-encoding': 'gzip', 'content-length': '3' };
const zipped = gzipSync('text');
const chunks = (encoding) => JSON.stringify([zipped.toString(encoding, 0, 4), zipped.toString(encoding, 4)]);

test.each([
  ['decoded, under headers that say gzip', { text: 'text' }, GZIP, Buffer.from('text')],
  ['base64', { text: '/wA=', encoding: 'base64' }, GZIP, Buffer.from([255, 0])],
  ['base64 that is still gzip', { text: zipped.toString('base64'), encoding: 'base64' }, GZIP, Buffer.from('text')],
  ["Polly's chunks in base64", { text: chunks('base64'), encoding: 'base64' }, GZIP, Buffer.from('text')],
  ["Polly's chunks in hex", { text: chunks('hex'), _isBinary: true }, GZIP, Buffer.from('text')],
  ['a list that only looks like chunks', { text: '["ab"]' }, GZIP, Buffer.from('["ab"]')],
  ['text in another charset', { text: 'é' }, { 'content-type': 'text/html; charset=iso-8859-1' }, Buffer.from([0xe9])],
])('content: %s', async (_name, content, headers, bytes) => {
  const server = await importing(
    har(entry({}, content, { headers: { ':status': '200', 'set-cookie': 'a=1\nb=2', ...headers } })),
  );
  const answer = await server.send('GET /mock/a');
  expect([answer.bytes, answer.headers['content-encoding'], answer.headers['set-cookie']]).toEqual([
    bytes,
    undefined,
    ['a=1', 'b=2'],
  ]);
});

test("repeats become a sequence, in Polly's order too", async () => {
  const server = await importing(
    har(
      entry({}, { text: '2' }, {}, { _order: 1 }),
      entry({ url: 'https://a.test/a#b' }, { text: '1' }, {}, { _order: 0 }),
    ),
  );
  for (const text of ['1', '2', '2']) expect(await server.text('GET /mock/a')).toBe(text);
});

test('requests are told apart by host, query and body', async () => {
  const post = (postData, more) => ({ method: 'POST', postData, ...more });
  const requests = [
    {},
    { url: 'https://b.test/a' },
    { url: 'https://a.test/a?q=1' },
    post({ text: '{"a":1}' }),
    post({ params: [{ name: 'a', value: 'b%20c' }] }),
    post(undefined, { bodySize: 2 }),
  ];
  const server = await importing(har(...requests.map((request, index) => entry(request, { text: String(index) }))));
  const form = { body: 'a=b+c', headers: { 'content-type': 'application/x-www-form-urlencoded' } };
  const sent = [
    ['GET http://a.test/a'],
    ['GET http://b.test/a'],
    ['GET /mock/a?q=1'],
    ['POST /mock/a', { body: '{"a": 1}' }],
    ['POST /mock/a', form],
    ['POST /mock/a', { body: 'ab' }],
  ];
  for (const [index, request] of sent.entries()) expect(await server.text(...request)).toBe(String(index));
  expect([await server.status('GET /mock/a?q=2'), await server.status('POST /mock/a', { body: 'abc' })]).toEqual([
    400, 400,
  ]);
  expect(server.warnings).toEqual([expect.stringContaining('only its length')]);
});

test('an entry without content answers with none, and one without an answer is left out', async () => {
  const server = await importing(
    har(entry({}, { size: 9 }), entry({ url: 'https://a.test/b' }, {}, { status: 0 }), entry({ url: 'data:,a' }, {})),
  );
  expect([await server.send('GET /mock/a'), await server.send('GET /mock/b')]).toMatchObject([
    { status: 200, text: '' },
    { status: 400 },
  ]);
  expect(server.warnings.join('\n')).toMatch(
    /0\/response\/content: .*empty body\n.*1\/response: it never got an answer.*\n.*not plain HTTP/,
  );
});

test('an upload that was saved without its content takes any', async () => {
  const text = (content) =>
    `--b\r\nContent-Disposition: form-data; name="f"; filename="a.png"\r\n\r\n${content}\r\n--b--\r\n`;
  const mimeType = 'multipart/form-data; boundary=b';
  const server = await importing(
    har(entry({ method: 'POST', postData: { mimeType, text: text('') } }, { text: 'saved' })),
  );
  expect(await server.text('POST /mock/a', { body: text('bytes'), headers: { 'content-type': mimeType } })).toBe(
    'saved',
  );
  expect(server.warnings).toEqual([expect.stringContaining('only its name')]);
});

test('broken content is refused by its place', async () => {
  expect(await refusalOf(har(entry({}, { text: '%%', encoding: 'base64' })))).toMatch(
    /^\/log\/entries\/0\/response\/content\/text: not valid base64/,
  );
});

test('a garbled header or entry gets a warning, and the rest loads', async () => {
  const garbled = [{ name: 'id=1; expires=Mon, 01 Jan 2035 10', value: '00:00 GMT' }, { value: 'a' }, null];
  const good = entry({}, { text: 'ok' }, { headers: { 'X-A': '1' } });
  good.response.headers.push(...garbled);
  const bad = [entry({ url: 'http://' }, {}), entry({}, {}, { status: 12029 }), entry({ method: 'a b' }, {}), 7];
  const server = await importing(har(...bad, good));
  expect(await server.send('GET /mock/a')).toMatchObject({ text: 'ok', headers: { 'x-a': '1' } });
  expect(server.warnings.map((warning) => /header .* is garbled|entry is left out/.test(warning))).toEqual(
    Array(7).fill(true),
  );
});

test("Playwright's attached bodies are read, and are not taken for mock files", async () => {
  const attached = entry({ method: 'POST', postData: { text: '', _file: 'in.json' } }, { _file: 'out.json' });
  const outside = entry({ url: 'https://a.test/b' }, { _file: '../a.har' });
  const out = '{"route": "/*", "response": {}}';
  const files = { 'a.har': JSON.stringify(har(attached, outside)), 'in.json': '{"q":1}', 'out.json': out };
  const server = await start('--mocks', folder(files));
  expect(await server.text('POST /mock/a', { json: { q: 1 } })).toBe(out);
  expect([await server.status('POST /mock/a', { json: { q: 2 } }), await server.status('GET /mock/b')]).toEqual([
    400, 400,
  ]);
  expect(server.logs[0].msg).toContain("must lie in the HAR's folder");
  expect(await refusalOf(har(attached))).toContain('load it with --mocks');
});

test.each([
  ['of unknown size', { bodySize: -1 }, 200],
  ['that was sent in chunks', { bodySize: 0, headers: lines({ 'Transfer-Encoding': 'chunked' }) }, 200],
  ['of no size', { bodySize: 0 }, 400],
  ['that was announced as empty', { bodySize: -1, headers: lines({ 'Content-Length': '0' }) }, 400],
])('a request with a body gets, for a saved one %s, the right answer', async (_name, request, status) => {
  const server = await importing(har(entry({ method: 'POST', ...request }, { text: 'ok' })));
  expect([await server.status('POST /mock/a', { body: 'a' }), server.warnings.length]).toEqual([
    status,
    Number(status === 200),
  ]);
});

test('entries replay by their time', async () => {
  const at = (text, startedDateTime) => entry({}, { text }, {}, { startedDateTime });
  const server = await importing(har(at('2', '2024-01-01T10:00:00Z'), at('1', '2024-01-01T11:00:00+02:00')));
  expect([await server.text('GET /mock/a'), await server.text('GET /mock/a')]).toEqual(['1', '2']);
});

test('a 304 answers its own condition, and its content serves a client without a cache', async () => {
  const headers = { 'If-None-Match': '"1"' };
  const server = await importing(
    har(
      entry({ headers: lines(headers) }, { text: 'cached' }, { status: 304 }),
      entry({ url: 'https://a.test/b' }, {}, { status: 304 }),
    ),
  );
  expect([await server.text('GET /mock/a'), await server.status('GET /mock/a', { headers })]).toEqual(['cached', 304]);
  expect(await server.status('GET /mock/b')).toBe(400);
});

test.each([
  [
    [
      ['a', { n: 1 }],
      ['b', 1],
      ['b', 2],
      ['c', null],
    ],
    [
      { a: { n: 1 }, b: [1, 2], c: null },
      { a: [{ n: 1 }], b: [1, 2], c: null, d: [] },
    ],
    [
      { a: { n: 1 }, b: [1, 2], c: null, d: 1 },
      { a: { n: 2 }, b: [1, 2], c: null },
    ],
  ],
  [
    [
      ['0', 'x'],
      ['1', 'y'],
    ],
    [['x', 'y']],
    [
      ['y', 'x'],
      ['x', 'y', 'z'],
    ],
  ],
])("chrome-har's JSON params %j", async (pairs, hits, misses) => {
  const postData = { mimeType: 'application/json', params: pairs.map(([name, value]) => ({ name, value })) };
  const server = await importing(har(entry({ method: 'POST', postData }, { text: 'ok' })));
  for (const json of hits) expect(await server.status('POST /mock/a', { json })).toBe(200);
  for (const json of misses) expect(await server.status('POST /mock/a', { json })).toBe(400);
});

test('a form that was saved decoded matches too', async () => {
  const postData = { params: [{ name: 'to', value: 'a+b@c.test' }] };
  const server = await importing(har(entry({ method: 'POST', postData }, { text: 'ok' })));
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  expect(await server.text('POST /mock/a', { body: 'to=a%2Bb%40c.test', headers })).toBe('ok');
});

test("Safari's joined cookies are split, and content that was cut short is warned of", async () => {
  const cookies = ['a=1; Expires=Mon, 01 Jan 2035 10:00:00 GMT', 'b=2'];
  const server = await importing(
    har(entry({}, { text: 'ab', size: 9000 }, { headers: { 'Set-Cookie': cookies.join(', ') } })),
  );
  expect((await server.send('GET /mock/a')).headers['set-cookie']).toEqual(cookies);
  expect(server.warnings).toEqual([expect.stringContaining('only 2 of its 9000 bytes')]);
});

test('answers that vary by a header are told apart by it', async () => {
  const as = (accept) => entry({ headers: lines({ accept }) }, { text: accept }, { headers: { Vary: 'Accept' } });
  const server = await importing(har(as('a/json'), as('a/xml')));
  const get = (accept) => server.text('GET /mock/a', { headers: { accept } });
  expect([await get('a/xml'), await get('a/json'), await get('*/*')]).toEqual(['a/xml', 'a/json', 'a/json']);
});

test("a replay leads to none of the file's hosts, unless it comes through the proxy", async () => {
  const headers = {
    Location: 'https://www.a.test/home',
    Link: '<http://a.test/a?page=2>; rel=next, <https://elsewhere.test/>',
    'Set-Cookie': 'a=1; Domain=a.test; Secure',
    'Content-Encoding': 'gzip',
    'Content-MD5': 'a',
  };
  const server = await importing(
    har(entry({}, { text: 'a' }, { status: 302, headers }), entry({ url: 'https://www.a.test/home' }, { text: 'b' })),
  );
  const own = `http://127.0.0.1:${server.port}/mock`;
  const replayed = (await server.send('GET /mock/a')).headers;
  expect([replayed.location, replayed.link, replayed['set-cookie'], replayed['content-md5']]).toEqual([
    `${own}/home`,
    `<${own}/a?page=2>; rel=next, <https://elsewhere.test/>`,
    ['a=1; Secure'],
    undefined,
  ]);
  expect((await server.send('GET http://a.test/a')).headers).toMatchObject({
    location: headers.Location,
    link: headers.Link,
    'set-cookie': [headers['Set-Cookie']],
  });
});

test('a redirect to the same path on another host does not lead to itself', async () => {
  const redirect = entry({}, { size: 0 }, { status: 301, headers: { Location: 'https://www.a.test/a' } });
  const server = await importing(har(entry({ url: 'https://www.a.test/a' }, { text: 'home' }), redirect));
  expect([await server.text('GET /mock/a'), await server.status('GET http://a.test/a')]).toEqual(['home', 301]);
});

test('bodies that name their own host get one warning, or are rewritten', async () => {
  const document = har(
    entry({}, { text: 'https://a.test/b' }),
    entry({ url: 'https://a.test/b' }, { text: 'https://a.test/c' }),
  );
  expect((await importing(document)).warnings).toEqual([expect.stringContaining('--rewrite-urls')]);
  const server = await importing(document, '--rewrite-urls');
  expect([await server.text('GET /mock/a'), server.warnings]).toEqual([`http://127.0.0.1:${server.port}/mock/b`, []]);
});
