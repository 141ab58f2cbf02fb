import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { importing, refusalOf } from '../support/import.js';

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
