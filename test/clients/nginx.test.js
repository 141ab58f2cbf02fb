import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { freePorts } from '../support/ports.js';
import { client, start } from '../support/server.js';
import { head, open } from '../support/socket.js';

/** Only its folders are set, so that it buffers as it does by default. */
async function startNginx(upstreamPort) {
  const [port] = await freePorts(1);
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const server = `server { listen 127.0.0.1:${port}; location / { proxy_pass http://127.0.0.1:${upstreamPort}; } }`;
  const conf = `daemon off; master_process off; pid pid; events {} http { access_log off; ${folders.join(' ')} ${server} }`;
  const child = spawn('nginx', ['-p', folder({ conf }), '-c', 'conf', '-e', 'stderr'], { stdio: 'inherit' });
  onTestFinished(() => child.kill('SIGKILL'));
  await expect.poll(() => client(port).status('GET /api/health'), { timeout: 10_000 }).toBe(200);
  return port;
}

test("the control API's events and a mock's get through nginx as they happen", async () => {
  const server = await start();
  const port = await startNginx(server.port);
  const [control, mocked] = [await open(port), await open(port)];
  control.write(head('GET /api/events'));
  await control.until(/event-stream/);
  await server.mock('m', {
    route: '/a',
    response: { events: [{ data: 'first' }, { data: 'last', delayMs: 600_000 }] },
  });
  mocked.write(head('GET /mock/a'));
  expect(await control.until(/event: mock/)).toContain('"id":"m"');
  expect(await mocked.until(/first/)).not.toContain('last');
});
