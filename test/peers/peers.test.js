// Run by `npm run test:peers`, which installs the two packages in the folder that PEERS names.
import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { checkNockCase, NOCK_CASES } from '../support/nock-cases.js';
import { client } from '../support/server.js';
import { answersTo } from '../support/wiremock-cases.js';

async function startWireMock() {
  const build = join(process.env.PEERS, 'node_modules/wiremock/build');
  const jar = join(
    build,
    readdirSync(build).find((name) => name.endsWith('.jar')),
  );
  const child = spawn('java', [
    '-jar',
    jar,
    '--port',
    '0',
    '--bind-address',
    '127.0.0.1',
    '--root-dir',
    folder({ '__files/none': '' }),
  ]);
  onTestFinished(() => child.kill('SIGKILL'));
  child.stderr.resume();
  for await (const line of createInterface(child.stdout)) {
    const port = /^port:\s+(\d+)/.exec(line)?.[1];
    if (port) return client(Number(port));
  }
  throw new Error('WireMock did not start');
}

test('WireMock gives the answers that Mockport is held against', { timeout: 300_000 }, async () => {
  const wiremock = await startWireMock();
  const load = async (mappings) => {
    await wiremock.send('POST /__admin/reset');
    for (const json of mappings)
      expect(await wiremock.status('POST /__admin/mappings', { json }), JSON.stringify(json)).toBe(201);
  };
  // WireMock's EMPTY_RESPONSE is an ordinary answer on a connection that is to be closed.
  const agent = new http.Agent({ keepAlive: true });
  const send = async (line, options) => {
    const { status, text, headers } = await wiremock.send(line, { ...options, agent });
    return { status: headers['matched-stub-id'] || status === 500 ? status : undefined, text };
  };
  expect(await answersTo(load, send)).toBe(readFileSync('test/golden/wiremock.txt', 'utf8'));
});

test.each(NOCK_CASES)('nock: %s', async (_name, fixtures, requests) => {
  const nock = createRequire(join(process.env.PEERS, 'index.js'))('nock');
  if (!nock.isActive()) nock.activate();
  nock.disableNetConnect();
  onTestFinished(() => [nock.cleanAll(), nock.restore()]);
  nock.define(structuredClone(fixtures));
  const send = (method, url, { headers, body }) =>
    new Promise((resolve) => {
      const onResponse = async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) });
      };
      http
        .request(url, { method, headers }, onResponse)
        .on('error', () => resolve(null))
        .end(body);
    });
  await checkNockCase(expect, send, requests);
});
