import { execFile } from 'node:child_process';
import { expect, test } from 'vitest';
import { curlOf } from '../../src/ui/requests/curl.ts';
import { client, start } from '../support/server.js';
import { AWKWARD_REQUESTS } from './awkward-requests.js';

const essence = ({ id, time, durationMs, response, headers, ...rest }) => {
  const { connection, 'proxy-connection': _, ...own } = headers;
  return { ...rest, headers: own, status: response.statusCode };
};

/** Has bash run the command for the one request in a journal, and expects the same request again. */
async function expectRepeat(server, journal = server) {
  const [sent] = (await journal.json('GET /api/requests')).requests;
  const { channels } = await server.json('GET /api/channels');
  const command = curlOf(sent, new URL(`http://127.0.0.1:${server.port}`), channels[0]);
  await new Promise((resolve, reject) => {
    const bash = execFile('bash', { env: { PATH: process.env.PATH } }, (error) => (error ? reject(error) : resolve()));
    bash.stdin.end(command);
  });
  const { requests } = await journal.json('GET /api/requests');
  expect(requests.map(essence), command.slice(0, 500)).toEqual([essence(sent), essence(sent)]);
}

test.each(AWKWARD_REQUESTS)('the command repeats %s', async (_name, line, options) => {
  const server = await start();
  await server.send(line, options);
  await expectRepeat(server);
});

test.each([
  ['a prefix', "GET /scope/it's%20a%2Fb/mock/a"],
  ['a prefix, without /mock', "GET /scope/it's%20a%2Fb/a"],
  ['a header', 'GET /mock/a', { headers: { 'x-mock-scope': "it's a/b" } }],
  ['a header, through the proxy', 'GET http://a.test/a', { headers: { 'x-mock-scope': "it's a/b", host: 'a.test' } }],
])('the command stays in a scope that was named by %s', async (_name, line, options) => {
  const server = await start();
  await server.send(line, options);
  await expectRepeat(server, server.scope("it's%20a%2Fb"));
});

test('the command goes to the direct port under the name that the request had', async () => {
  const server = await start('--direct-port', '0');
  const [{ directPort }] = (await server.json('GET /api/channels')).channels;
  await server.mock('a', { origin: 'api.test', route: '/a' });
  await client(directPort).send('GET /a', { headers: { host: `api.test:${directPort}` } });
  await expectRepeat(server);
});
