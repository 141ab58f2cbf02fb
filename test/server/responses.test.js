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
])('%j is sent as written and correctly framed', async (response, expected) => {
  expect(await answerOf(response)).toBe(`HTTP/1.1 ${expected}`);
});

test('HEAD gets the length of the body, or the one that is declared', async () => {
  const request = head('HEAD /mock/a', CLOSE);
  expect(await answerOf({ content: 'abc' }, request)).toMatch(/Content-Length: 3\|\|$/);
  expect(await answerOf({ headers: { 'Content-Length': 99 } }, request)).toMatch(/Content-Length: 99\|\|$/);
});

test('HTTP/1.0 gets no chunks', async () => {
  const response = { headers: { 'Transfer-Encoding': 'chunked' }, content: 'x' };
  expect(await answerOf(response, 'GET /mock/a HTTP/1.0\r\n\r\n')).toBe(`HTTP/1.1 200 OK|${TEXT}|Content-Length: 1||x`);
});

test('a large body arrives whole', async () => {
  const content = 'żółw'.repeat(100_000);
  expect((await answerOf({ content })).endsWith(`Content-Length: 700000||${content}`)).toBe(true);
});
