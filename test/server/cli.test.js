import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { readConfig } from '../../src/server/config/read-config.ts';
import { folder } from '../support/folder.js';
import { launch, run } from '../support/process.js';
import { start } from '../support/server.js';
import { head, open } from '../support/socket.js';

test('the ready line lists the channels, whatever the log level', async () => {
  const { ready, json } = await launch(['--log-level', 'silent'], { CHANNELS: 'payments,email' });
  expect(ready.msg).toBe('ready');
  expect(ready.channels.map(({ name }) => name)).toEqual(['payments', 'email']);
  expect(ready.channels[1].url).toBe(`http://127.0.0.1:${ready.channels[1].port}`);
  expect(await json('GET /api/channels')).toEqual({ channels: ready.channels, current: 'payments' });
});

test.each(['SIGTERM', 'SIGINT'])('%s ends it with status 0, despite open connections', async (signal) => {
  const { child, port } = await launch();
  const [idle, halfway] = [await open(port), await open(port)];
  halfway.write(`${head('POST /mock/x', 'Content-Length: 10')}abc`);
  idle.write(head('GET /api/health'));
  await idle.until(/ok/);
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test.each(['pause', 'destroy'])('it keeps serving when the reader of its log does a %s', async (stop) => {
  const { child, port, mock } = await launch(['--log-level', 'debug']);
  await mock('m', { route: '/*' });
  child.stdout[stop]();
  const connection = await open(port);
  connection.write(head('GET /mock/a').repeat(5000) + head('GET /api/health'));
  await connection.until(/"ok"/);
  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('--help names every flag with its variable, and --version the version', async () => {
  expect((await run(['--help'])).stdout).toMatch(
    /--base-port <port> +BASE_PORT.*--max-body <size> +MOCKPORT_MAX_BODY/s,
  );
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await run(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test('a taken port ends it with one message that names the port and the cure', async () => {
  const { port } = await start();
  const { code, stderr } = await run(['--base-port', String(port)]);
  expect(code).toBe(1);
  expect(stderr).toMatch(new RegExp(`^mockport: port ${port}.* in use.*--base-port.*\n$`));
});

test('a bad flag ends it with one message', async () => {
  expect(await run(['--chanels', '2'])).toEqual({
    code: 1,
    stdout: '',
    stderr: 'mockport: unknown flag --chanels; did you mean --channels?\n',
  });
});

test('the health check passes only while a server answers', async () => {
  const { child, port } = await launch(['--token', 'secret']);
  const check = async () => (await run([], { BASE_PORT: String(port) }, 'health-check')).code;
  expect(await check()).toBe(0);
  child.kill();
  await once(child, 'exit');
  expect(await check()).toBe(1);
});

test('a flag beats its variable, and an empty variable is unset', () => {
  const env = {
    BASE_PORT: '1',
    CHANNELS: '2',
    MOCKPORT_HOST: '',
    MOCKPORT_MAX_BODY: '1.5KiB',
    MOCKPORT_PORT: 'tcp://x',
  };
  expect(readConfig(['--base-port=2'], env)).toMatchObject({
    basePort: 2,
    channels: ['0', '1'],
    host: '127.0.0.1',
    maxBody: 1536,
    journalSize: 10_000,
  });
});

test('a list is repeated or comma-separated', () => {
  const allowOrigin = ['http://a.test', 'https://b.test:1'];
  expect(readConfig(['--allow-origin', 'http://A.test/', '--allow-origin', allowOrigin[1]], {})).toMatchObject({
    allowOrigin,
  });
  expect(readConfig([], { MOCKPORT_ALLOW_ORIGIN: allowOrigin.join(', ') })).toMatchObject({ allowOrigin });
});

test.each([
  [['--base-port', '80a'], {}, /--base-port must be a whole number from 0 to 65535; got "80a"/],
  [[], { CHANNELS: '0' }, /CHANNELS must be a whole number from 1/],
  [['--channels', 'a,a'], {}, /only once/],
  [['--channels', 'a,,b'], {}, /such as payments,email/],
  [['--base-port', '65535', '--channels', '2'], {}, /lower --base-port/],
  [['--token', '--host', 'x'], {}, /--token needs a value/],
  [['--token', 'a b'], {}, /without spaces, so that it fits in a header$/],
  [['--max-body', 'big'], {}, /such as 65536/],
  [['--allow-origin', 'a.test'], {}, /such as http:\/\/localhost:3000/],
  [['--log-level', 'loud'], {}, /one of trace/],
  [['--port', '1'], {}, /did you mean --base-port/],
  [['serve'], {}, /unexpected argument "serve"/],
])('%j with %j is refused', (args, env, message) => {
  expect(() => readConfig(args, env)).toThrow(message);
});

test('misses are logged as warnings, a few a second, and matches only at debug', async () => {
  const quiet = await start();
  const verbose = await start('--log-level', 'debug');
  for (const server of [quiet, verbose]) {
    await server.mock('m', { route: '/hit' });
    await server.send('GET /mock/hit?key=secret');
  }
  expect(quiet.logs).toEqual([]);
  expect(verbose.logs).toMatchObject([{ level: 20, msg: 'mock matched', mock: 'm', path: '/hit' }]);
  const connection = await open(quiet.port);
  connection.write(head('GET /mock/hti').repeat(100) + head('GET /api/health'));
  await connection.until(/"ok"/);
  expect(quiet.logs[0]).toMatchObject({ level: 40, msg: 'mock not matched', path: '/hti', closest: 'm' });
  expect(quiet.logs.length).toBeLessThan(50);
});

test('a server that only serves plain mocks loads no heavy package', async () => {
  const probe = `import { createRequire } from 'node:module';
    process.on('SIGUSR2', () => console.error(Object.keys(createRequire(import.meta.url).cache).join(' ')));`;
  const server = await launch([], { NODE_OPTIONS: `--import ${join(folder({ 'probe.mjs': probe }), 'probe.mjs')}` });
  await server.mock('a', { route: '/a' });
  expect(await server.text('GET /mock/a')).toBe('a');
  server.child.kill('SIGUSR2');
  const [loaded] = await once(createInterface(server.child.stderr), 'line');
  const heavy = [
    'fastify',
    'ioredis',
    'undici',
    'handlebars',
    'yaml',
    're2js',
    '@xmldom',
    '@peculiar',
    '@fastify/swagger',
  ];
  expect(heavy.filter((name) => loaded.includes(`/node_modules/${name}/`))).toEqual(['fastify']);
});

test("Kubernetes' service links are no settings", async () => {
  const link = 'tcp://127.0.0.1:443';
  const { ready } = await launch(['--base-port', '0'], {
    MOCKPORT_TLS_PORT: link,
    MOCKPORT_DIRECT_PORT: link,
    BASE_PORT: link,
  });
  expect(Object.keys(ready.channels[0])).toEqual(['name', 'port', 'url']);
});
