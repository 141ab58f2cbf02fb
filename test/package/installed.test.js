// Runs in a project that has installed the package, beside the manual's examples.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'mockport/client';
import { expect, onTestFinished, test } from 'vitest';

test.each(['./example.ts', './plugin-example.ts'])('%s from the manual runs', async (file) => {
  await expect(import(/* @vite-ignore */ file)).resolves.toBeDefined();
});

test("the manual's example of the fixture is among these tests", () => {
  expect(existsSync('users.test.ts')).toBe(true);
});

test('the command serves, with the example plugin', async () => {
  const flags = ['--base-port', '0', '--plugin', 'node_modules/mockport/examples/hmac-plugin.js'];
  const child = spawn('node_modules/.bin/mockport', flags);
  onTestFinished(() => child.kill());
  const mock = await connect(JSON.parse((await once(child.stdout, 'data'))[0]).channels[0].url);
  await mock.get('/a').reply({ template: true, content: '{{size (hmac "key" request.path)}}' });
  expect(await (await fetch(`${mock.url}/a`)).text()).toBe('64');
  expect((await fetch(mock.url.replace(/mock$/, 'api/docs/swagger-ui.css'))).status).toBe(200);
  await mock.close();
}, 30_000);

const node = (code) =>
  execFileSync(process.execPath, ['--input-type=module', '-e', code], { encoding: 'utf8', timeout: 20_000 });

test('only startServer loads the server, and a program ends once it has closed it', () => {
  const output = node(`
    import { createRequire } from 'node:module';
    import { connect, startServer } from 'mockport';
    const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => /fastify|ajv|pino/.test(file));
    const before = isLoaded();
    const mock = await startServer();
    const remote = await connect(mock.url);
    await remote.get('/slow').reply({ delayMs: 600000 });
    await remote.events();
    fetch(mock.url + '/slow').catch(() => {});
    remote.verify({ route: '/never', waitMs: 600000 }).catch(() => {});
    await remote.verify({ route: '/slow', waitMs: 10000 });
    await mock.close();
    console.log(before, isLoaded());`);
  expect(output).toBe('false true\n');
}, 30_000);
