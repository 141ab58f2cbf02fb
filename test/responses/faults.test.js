import { execFile } from 'node:child_process';
import { Client } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { start } from '../support/server.js';
import { exchange, head } from '../support/socket.js';

async function faulty(response) {
  const server = await start();
  await server.mock('a', { route: '/a', response });
  return server;
}

const curl = ({ port }, ...flags) =>
  new Promise((resolve) => {
    const env = { PATH: process.env.PATH };
    execFile('curl', ['-s', ...flags, `127.0.0.1:${port}/mock/a`], { env }, (error, body) =>
      resolve({ code: error?.code, body }),
    );
  });

async function undiciError({ port }, headersTimeout) {
  const client = new Client(`http://127.0.0.1:${port}`, { headersTimeout });
  onTestFinished(() => client.destroy());
  const error = await client
    .request({ method: 'GET', path: '/mock/a' })
    .then(({ body }) => body.text())
    .catch((one) => one);
  return error.name === 'HTTPParserError' ? error.name : error.code;
}

test.each([
  [{ fault: 'reset' }, 56, '', 'ECONNRESET'],
  [{ fault: 'close', delayMs: 10 }, 52, '', 'UND_ERR_SOCKET'],
  [{ fault: 'garbage' }, 1, '', 'HTTPParserError'],
  [{ fault: 'truncate', content: 'abcdef' }, 18, 'abc', 'UND_ERR_SOCKET'],
  [{ fault: 'truncate' }, 18, '', 'UND_ERR_SOCKET'],
  [{ fault: 'truncate', chunks: [{ content: 'a' }, { content: 'bcd' }] }, 18, 'ab', 'UND_ERR_SOCKET'],
])('%j makes curl exit with %d', async (response, code, body, undiciCode) => {
  const server = await faulty(response);
  expect(await curl(server)).toEqual({ code, body });
  expect(await curl(server, '-X', 'FOO', '-d', 'x')).toEqual({ code, body });
  expect(await curl(server, '--http1.0')).toEqual({ code, body });
  expect(await undiciError(server)).toBe(undiciCode);
});

test('a hang lasts until the client gives up', async () => {
  const server = await faulty({ fault: 'hang' });
  expect(await curl(server, '-m', '0.3')).toEqual({ code: 28, body: '' });
  expect(await undiciError(server, 100)).toBe('UND_ERR_HEADERS_TIMEOUT');
});

test('a fault waits for the answers before it, and is no 200 in the journal', async () => {
  const server = await faulty({ fault: 'close' });
  await server.mock('slow', { route: '/slow', response: { content: 'whole', delayMs: 30 } });
  expect(await exchange(server.port, head('GET /mock/slow') + head('GET /mock/a'))).toMatch(/whole$/);
  expect((await server.json('GET /api/requests')).requests[1].response).toEqual({ statusCode: 0, fault: 'close' });
  expect((await server.json('GET /api/requests?status=2xx')).requests).toHaveLength(1);
});

test('a body that a fault will never send gets a warning', async () => {
  const server = await start();
  expect(await server.mock('a', { route: '/a', response: { fault: 'reset', json: 1 } })).toContain('no body is sent');
});
