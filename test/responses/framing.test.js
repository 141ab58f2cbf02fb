import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { CLOSE, exchange, head } from '../support/socket.js';

/** The bytes on the wire, without the lines that Node adds. */
async function answerOf(response, request = head('GET /mock/a', CLOSE)) {
  const server = await start();
  await server.mock('a', { route: '/a', response });
  const answer = await exchange(server.port, request);
  return Buffer.from(answer.replace(/^(?:Date|Connection): .*\r\n/gm, '').replaceAll('\r\n', '|'), 'latin1').toString();
}

const TEXT = 'Content-Type: text/plain; charset=utf-8';

test.each([
  [{}, '200 OK|Content-Length: 0||'],
  [{ content: 'żółw' }, `200 OK|${TEXT}|Content-Length: 7||żółw`],
  [{ headers: { 'content-TYPE': 'a/b', N: 1 }, content: 'x' }, '200 OK|content-TYPE: a/b|N: 1|Content-Length: 1||x'],
  [{ headers: { 'Set-Cookie': ['a=1', 'b=2'] } }, '200 OK|Set-Cookie: a=1|Set-Cookie: b=2|Content-Length: 0||'],
  [{ headers: { 'content-length': 99 }, content: 'x' }, `200 OK|${TEXT}|content-length: 1||x`],
  [
    { headers: { 'Content-Disposition': 'żółw' }, content: 'x' },
    `200 OK|Content-Disposition: żółw|${TEXT}|Content-Length: 1||x`,
  ],
  [{ headers: { 'Transfer-Encoding': 'chunked' }, content: 'x' }, `200 OK|${TEXT}|Transfer-Encoding: chunked||1|x|0||`],
  [{ statusCode: 204, headers: { 'Content-Length': 1 }, content: 'x' }, '204 No Content||'],
  [{ statusCode: 304, content: 'x' }, '304 Not Modified||'],
  [{ statusCode: 204, chunks: [{ content: 'x' }], bytesPerSecond: 100 }, '204 No Content||'],
  [{ statusCode: 418, statusMessage: 'Čaj' }, '418 Čaj|Content-Length: 0||'],
  [{ json: 'x' }, '200 OK|Content-Type: application/json|Content-Length: 3||"x"'],
  [{ json: null }, '200 OK|Content-Type: application/json|Content-Length: 4||null'],
  [{ json: null, content: null, file: null, delayMs: null, template: null }, '200 OK|Content-Length: 0||'],
  [{ base64: 'eA' }, '200 OK|Content-Type: application/octet-stream|Content-Length: 1||x'],
  [{ chunks: [] }, `200 OK|${TEXT}|Transfer-Encoding: chunked||0||`],
  [
    { headers: { A: 'ż' }, chunks: [{ content: 'ab' }, { content: '' }, { content: 'c', delayMs: 1 }] },
    `200 OK|A: ż|${TEXT}|Transfer-Encoding: chunked||2|ab|1|c|0||`,
  ],
  [{ headers: { 'Content-Length': 9 }, chunks: [{ content: 'ab' }] }, `200 OK|${TEXT}|Content-Length: 2||ab`],
])('%j is sent as written and correctly framed', async (response, expected) => {
  expect(await answerOf(response)).toBe(`HTTP/1.1 ${expected}`);
});

test('HEAD gets the length of the body, or the one that is declared', async () => {
  const request = head('HEAD /mock/a', CLOSE);
  expect(await answerOf({ content: 'abc' }, request)).toMatch(/Content-Length: 3\|\|$/);
  expect(await answerOf({ chunks: [{ content: 'ab', delayMs: 60_000 }] }, request)).toMatch(/Content-Length: 2\|\|$/);
  expect(await answerOf({ headers: { 'Content-Length': 99 } }, request)).toMatch(/Content-Length: 99\|\|$/);
});

test('HTTP/1.0 gets no chunks', async () => {
  for (const response of [
    { headers: { 'Transfer-Encoding': 'chunked' }, content: 'x' },
    { chunks: [{ content: 'x' }] },
  ])
    expect(await answerOf(response, 'GET /mock/a HTTP/1.0\r\n\r\n')).toBe(
      `HTTP/1.1 200 OK|${TEXT}|Content-Length: 1||x`,
    );
});

test('a large body arrives whole', async () => {
  const content = 'żółw'.repeat(100_000);
  expect((await answerOf({ content })).endsWith(`Content-Length: 700000||${content}`)).toBe(true);
});

// On a connection that is to be closed, Node writes the head itself.
test.each([
  { content: 'é' },
  { statusCode: 299, statusMessage: 'Très bien', headers: { 'X-List': ['a', 'ü'], 'X-Empty': '' } },
  { statusCode: 599, headers: { 'content-LENGTH': 99, 'Content-Disposition': 'inline; filename="é"' }, json: [1] },
  { statusMessage: '', headers: { Date: 'then' }, base64: '/wA=' },
  { statusCode: 204, content: 'none' },
  { template: true, content: '{{request.path}}' },
])('%j is the same on the wire, whoever writes its head', async (response) => {
  const server = await start();
  await server.mock('a', { route: '/a', response });
  const both = await exchange(server.port, head('GET /mock/a') + head('GET /mock/a', CLOSE));
  const [usual, closing] = both.replace(/(Date: )\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT/g, '$1').split(/(?=HTTP\/1\.1 )/);
  expect(usual).toBe(closing.replace('Connection: close', 'Connection: keep-alive'));
});
