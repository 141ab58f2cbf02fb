import * as zlib from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';

const framed = (bytes, extension = '') =>
  Buffer.concat(
    [
      ...[bytes.subarray(0, 3), bytes.subarray(3)].flatMap((chunk) => [
        `${chunk.length.toString(16)}${extension}\r\n`,
        chunk,
        '\r\n',
      ]),
      `0${extension}\r\nx-amz-checksum-crc32:DUoRhQ==\r\n\r\n`,
    ].map((piece) => Buffer.from(piece)),
  );
const TEXT = 'hello\r\n0\r\nworld';
/** One frame with one uncompressed block, since Node 20 cannot make zstd. */
const ZSTD = Buffer.concat([Buffer.from('28b52ffd200f790000', 'hex'), Buffer.from(TEXT)]);

async function answerTo(body, headers) {
  const server = await start();
  await server.mock('hit', { matchRule: { type: 'bodyEquals', value: TEXT } });
  return server.text('PUT /mock/a', { body, headers });
}

test.each([
  ['with a trailer', framed(Buffer.from(TEXT)), { 'content-encoding': 'aws-chunked' }],
  [
    'with signatures, and without Content-Encoding',
    framed(Buffer.from(TEXT), ';chunk-signature=ab'),
    { 'x-amz-content-sha256': 'STREAMING-AWS4-HMAC-SHA256-PAYLOAD' },
  ],
  ['around gzip, named last', framed(zlib.gzipSync(TEXT)), { 'content-encoding': 'gzip,aws-chunked' }],
  ['around gzip, named first', framed(zlib.gzipSync(TEXT)), { 'content-encoding': 'aws-chunked, gzip' }],
])('aws-chunked %s is read', async (_name, body, headers) => {
  expect(await answerTo(body, headers)).toBe('hit');
});

test('aws-chunked that is cut short matches nothing', async () => {
  const body = framed(Buffer.from(TEXT)).subarray(0, 25);
  expect(await answerTo(body, { 'content-encoding': 'aws-chunked' })).toContain('not valid aws-chunked');
});

test('zstd is read where Node has it, and is named as the cause elsewhere', async () => {
  const expected = zlib.zstdDecompressSync ? /^hit$/ : /encoding zstd, which needs Node 22.15/;
  expect(await answerTo(ZSTD, { 'content-encoding': 'zstd' })).toMatch(expected);
});

test.each([
  ['gzip', { json: { a: 1 } }, true],
  ['br', { content: '{{request.path}}', template: true }, true],
  ['gzip', { events: [{ data: 'a' }] }, true],
  ['gzip', { file: 'plain.txt' }, true],
  ['zstd', { content: 'plain' }, true],
  ['gzip', { base64: zlib.gzipSync('a').toString('base64') }, false],
  ['zstd', { base64: ZSTD.toString('base64') }, false],
  ['gzip', { file: 'a.gz' }, false],
  ['gzip', {}, false],
  ['identity', { content: 'a' }, false],
])('Content-Encoding: %s on %j is warned of: %s', async (encoding, body, isWarned) => {
  const server = await start('--files', folder({ 'plain.txt': 'plain', 'a.gz': zlib.gzipSync('a') }));
  const warning = await server.mock('m', {
    route: '/a',
    response: { ...body, headers: { 'content-encoding': encoding } },
  });
  expect(warning ?? '').toMatch(isWarned ? /^\/response\/headers: the body is not/ : /^$/);
});

const MOCK = 'route: /a\nresponse: {content: Zoë €}\n';

test.each([
  [
    'UTF-8 with a stray byte',
    Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from(MOCK)]),
    /but for 1 byte, from line 1/,
  ],
  ['Windows-1252', iconv.encode(MOCK, 'windows-1252'), /read as Windows-1252/],
  ['UTF-32 with a byte order mark', iconv.encode(MOCK, 'utf-32le', { addBOM: true }), /^$/],
  ['UTF-32 without one', iconv.encode(MOCK, 'utf-32be'), /^$/],
])('a file in %s keeps its text', async (_name, bytes, warning) => {
  const server = await start('--mocks', folder({ 'a.yaml': bytes }));
  expect([await server.text('GET /mock/a'), server.logs[0]?.msg ?? '']).toEqual([
    'Zoë €',
    expect.stringMatching(warning),
  ]);
});

test.each([
  [zlib.gzipSync(MOCK), /compressed with gzip/],
  [iconv.encode(`\ufeff${MOCK}`, 'utf-7'), /encoding is UTF-7/],
])('a file in an encoding that cannot be read is refused as such (%#)', async (bytes, cause) => {
  await expect(start('--mocks', folder({ 'a.yaml': bytes }))).rejects.toThrow(cause);
});

test('a syntax error in a document whose encoding was guessed names the encoding', async () => {
  // In Shift JIS, the second byte of this character is a backslash.
  const body = iconv.encode('{"route": "/a", "response": {"content": "表"}}', 'shift_jis');
  await expect(start('--mocks', folder({ 'a.json': body }))).rejects.toThrow('encoding is not UTF-8');
  expect(await (await start()).text('POST /api/mock/m', { body })).toContain('encoding is not UTF-8');
});

test('an empty YAML value is unset, but stays null in data', async () => {
  const body = `
route: /a
description:
times:
matchRule:
  type: jsonEquals
  ignoreArrayOrder:
  value:
    a:
response:
  <<: {delayMs: , statusCode: }
  headers:
    X-A:
  json:
    b:
`;
  const [fromFile, overApi] = [await start('--mocks', folder({ 'a.yaml': body })), await start()];
  const register = (text) =>
    overApi.status('POST /api/mock/m', { body: text, headers: { 'content-type': 'application/yaml' } });
  expect([await register(body), await register(body.replace('times:', 'times: null'))]).toEqual([204, 400]);
  const reimported = await start();
  await reimported.send('POST /api/import', { body: await overApi.text('GET /api/export') });
  for (const server of [fromFile, overApi, reimported]) {
    const { text, headers } = await server.send('POST /mock/a', { json: { a: null } });
    expect([text, headers['x-a']]).toEqual(['{"b":null}', undefined]);
  }
});
