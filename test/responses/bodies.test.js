import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';

test('json keeps every digit and the order of keys, also in a template', async () => {
  const server = await start();
  const json = '{"id":1000000000000100000001,"price":0.10,"e":1E2,"z":-0,"__proto__":[{"b":null,"10":1,"2":2}]}';
  for (const more of ['', ',"template":true']) {
    await server.mock('a', `{"route":"/a","response":{"json":${json}${more}}}`);
    expect(await server.text('GET /mock/a')).toBe(json);
  }
});

test('json from YAML keeps them too', async () => {
  const server = await start();
  const body = 'route: /a\nresponse:\n  json: {a: &a {10: 1.10, 2: b}, b: {<<: *a, 1: null}}';
  await server.send('POST /api/mock/a', { body, headers: { 'content-type': 'application/yaml' } });
  expect(await server.text('GET /mock/a')).toBe('{"a":{"10":1.10,"2":"b"},"b":{"10":1.10,"2":"b","1":null}}');
});

test('bytes that are declared as gzip go out untouched', async () => {
  const zipped = gzipSync('{{request.path}}', { level: 0 });
  const server = await start('--files', folder({ 'a.gz': zipped }));
  for (const body of [{ base64: zipped.toString('base64') }, { file: 'a.gz' }]) {
    await server.mock('a', {
      route: '/a',
      response: { ...body, template: true, headers: { 'Content-Encoding': 'gzip' } },
    });
    expect((await server.send('GET /mock/a')).bytes).toEqual(zipped);
  }
});

test.each([
  [{ content: 'a', json: 1 }, '/response/json: a response has one body; remove "content" or "json"'],
  [{ content: '', events: [] }, '/response/events: a response has one body'],
  [{ base64: 'a*b' }, '/response/base64: not valid base64'],
  [{ file: 'a.txt' }, '/response/file: start the server with --files'],
  [{ statusMessage: 'a\r\nB: 1' }, '/response/statusMessage: it cannot hold a line break'],
  [{ chunks: [{ content: 'a', base64: 'YQ' }] }, '/response/chunks/0/base64: a chunk has'],
  [{ chunks: ['a'] }, '/response/chunks/0: must be an object'],
  [{ events: [{ event: 'a\nb' }] }, '/response/events/0/event: it cannot hold a line break'],
  [{ events: [{ content: 'a' }] }, 'did you mean "data"?'],
  [{ delayMs: -1 }, '/response/delayMs: must be from 0 to 86400000'],
  [{ delayMs: 2 ** 31 }, '/response/delayMs: must be from 0 to 86400000'],
  [{ delayMs: '1s' }, '/response/delayMs: must be a number or an object'],
  [{ delayMs: { min: 2, max: 1 } }, '/response/delayMs/max: must be at least "min"'],
  [{ delayMs: { median: 2, p99: 1 } }, '/response/delayMs/p99: must be at least "median"'],
  [{ delayMs: { median: 0, p99: 1 } }, '/response/delayMs/median: must be more than 0'],
  [{ delayMs: { min: 1 } }, '/response/delayMs: give a number, or both'],
  [{ delayMs: { min: 1, max: 2, median: 1 } }, '/response/delayMs: give a number, or both'],
  [{ chunks: [{ delayMs: { min: 2, max: 1 } }] }, '/response/chunks/0/delayMs/max'],
  [{ delay: 1 }, 'did you mean "delayMs"?'],
  [{ bytesPerSecond: 0 }, '/response/bytesPerSecond: must be at least 1'],
  [{ fault: 'rest' }, 'did you mean "reset"?'],
  [{ fault: 'truncate', statusCode: 204 }, '/response/fault: a 204 has no body to truncate'],
])('%j is refused', async (response, error) => {
  const server = await start();
  expect(await server.refusal({ route: '/a', response })).toContain(error);
});

test('a file is read for each request, and typed by its name', async () => {
  const root = folder({ 'a.json': '1', 'sub/b.HTML': 'ż', c: '', 'large.bin': randomBytes(1_000_001) });
  const server = await start('--files', root);
  const served = async (file) => {
    await server.mock('a', { route: '/a', response: { file } });
    const { headers, bytes } = await server.send('GET /mock/a');
    return [headers['content-type'], Number(headers['content-length']), bytes.length];
  };
  expect(await served('sub/b.HTML')).toEqual(['text/html; charset=utf-8', 2, 2]);
  expect(await served('sub/../c')).toEqual(['application/octet-stream', 0, 0]);
  expect(await served(`${root}/a.json`)).toEqual(['application/json', 1, 1]);
  const large = randomBytes(1_000_001);
  writeFileSync(`${root}/a.json`, large);
  expect((await server.send('GET /mock/a')).bytes.equals(large)).toBe(true);
  expect((await server.send('HEAD /mock/a')).headers['content-length']).toBe('1000001');
});

test('a file is confined to --files, also after registration', async () => {
  const root = folder({ 'in/a.txt': 'in', 'in/sub/b.txt': 'b', 'in-other/secret.txt': 'secret' });
  symlinkSync(`${root}/in`, `${root}/door`);
  symlinkSync('../in-other', `${root}/in/out`);
  symlinkSync('sub/b.txt', `${root}/in/link.txt`);
  execFileSync('mkfifo', [`${root}/in/pipe`]);
  const server = await start('--files', `${root}/door`);
  const refusal = (file) => server.refusal({ route: '/a', response: { file } });
  for (const file of ['../in-other/secret.txt', '../nothing', 'out/secret.txt', `${root}/in-other/secret.txt`]) {
    expect(await refusal(file)).toContain('outside --files');
  }
  expect(await refusal('nothing')).toContain('does not exist');
  expect(await refusal('sub')).toContain('is a folder');
  expect(await refusal('pipe')).toContain('not a regular file');
  expect(await refusal('a\0')).toContain('cannot be opened');
  await server.mock('link', { route: '/link', response: { file: 'link.txt' } });
  expect(await server.text('GET /mock/link')).toBe('b');

  await server.mock('a', { route: '/a', response: { file: 'a.txt' } });
  expect(await server.text('GET /mock/a')).toBe('in');
  rmSync(`${root}/in/a.txt`);
  expect(await server.text('GET /mock/a')).toMatch(/"status":500.*The mock \\"a\\".*does not exist/);
  symlinkSync('../in-other/secret.txt', `${root}/in/a.txt`);
  expect(await server.text('GET /mock/a')).toMatch(/"status":500.*outside --files/);
});

test('a slow client holds a file back, and one that shrinks meanwhile breaks the connection', async () => {
  const root = folder({ large: '' });
  truncateSync(`${root}/large`, 2 ** 30);
  const server = await start('--files', root);
  await server.mock('a', { route: '/a', response: { file: 'large' } });
  const connection = await open(server.port);
  connection.write(head('GET /mock/a'));
  await connection.until(/Content-Length: 1073741824/);
  connection.socket.pause();
  await new Promise((resolve) => setTimeout(resolve, 300));
  truncateSync(`${root}/large`, 0);
  connection.socket.resume();
  expect((await connection.closed).length).toBeLessThan(50e6);
  expect((await server.json('GET /api/requests')).requests[0].response.aborted).toBe(true);
  expect(server.logs.at(-1).msg).toContain('changed while it was being sent');
});
