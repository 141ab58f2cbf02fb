// What the cases that are held against WireMock cannot show: files, the environment, plugins and limits.
import { symlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing, refusalOf } from '../support/import.js';
import { launch } from '../support/process.js';
import { start } from '../support/server.js';

const QUIET = ['--log-level', 'silent'];
const stub = (response) => ({ request: {}, response: { ...response, transformers: ['response-template'] } });
const BY_QUERY = stub({ bodyFileName: '{{lower request.query.name}}' });

test('any template may name a body file, also after an export', async () => {
  const root = folder({
    'mappings/a.json': JSON.stringify(BY_QUERY),
    '__files/sub/a.txt': '{{request.query.name}}',
    '__files/b.bin': Buffer.from([0, 123, 123, 255]),
  });
  const server = await start('--mocks', root, ...QUIET);
  for (const one of [server, await importing(await server.json('GET /api/export'), ...QUIET)]) {
    expect(await one.text('GET /mock/?name=/SUB/a.txt')).toBe('/SUB/a.txt');
    expect([...(await one.send('GET /mock/?name=b.bin')).bytes]).toEqual([0, 123, 123, 255]);
    expect(await one.status('GET /mock/?name=c')).toBe(500);
  }
});

test('a rendered name never leads out of __files', async () => {
  const root = folder({ 'mappings/a.json': JSON.stringify(BY_QUERY), '__files/a': '', 'own.txt': 'private' });
  symlinkSync(join(root, 'own.txt'), join(root, '__files/link'));
  for (const server of [await start('--mocks', root, ...QUIET), await importing(BY_QUERY, '--files', root, ...QUIET)]) {
    for (const name of ['../own.txt', 'link', '../none'])
      expect(await server.send(`GET /mock/?name=${name}`)).toMatchObject({
        status: 500,
        text: expect.stringContaining('outside __files'),
      });
    expect(await server.status(`GET /mock/?name=${join(root, 'own.txt')}`)).toBe(500);
  }
  for (const outside of ['..', root]) {
    const mock = { route: '/', response: { wiremock: { bodyFileName: 'own.txt', folder: outside } } };
    expect(await refusalOf(mock, '--files', join(root, '__files'))).toMatch(/outside --files/);
  }
});

test("only a stub from a file sees the machine's name, and only WireMock's variables", async () => {
  const json = stub({ body: "{{systemValue key='WIREMOCK_A' default='none'}} {{systemValue key='B'}} {{hostname}}" });
  const server = await launch(['--mocks', folder({ 'mappings/a.json': JSON.stringify(json) })], {
    WIREMOCK_A: 'a',
    B: 'b',
  });
  expect(await server.text('GET /mock/')).toBe(`a [ERROR: Access to B is denied] ${hostname()}`);
  await server.send('POST /api/import', { json });
  expect(await server.text('GET /mock/')).toBe('none [ERROR: Access to B is denied] localhost');
});

test("a plugin's helper stands in for one in Java", async () => {
  const plugin = "export default { name: 'own', helpers: { twice: (text) => text + text } };";
  const path = join(folder({ 'plugin.mjs': plugin }), 'plugin.mjs');
  const server = await importing(stub({ body: '{{twice request.query.a}}' }), '--plugin', path);
  expect([server.warnings, await server.text('GET /mock/?a=x')]).toEqual([[], 'xx']);
});

test('JSON that is valid as WireMock renders it is not escaped', async () => {
  const server = await importing(stub({ jsonBody: { a: '{{request.body}}' } }));
  expect(JSON.parse(await server.text('POST /mock/', { body: 'x\\ny' }))).toEqual({ a: 'x\ny' });
});

test.each([
  ['{{#each (range 1 99999)}}{{#each (range 1 99999)}}{{/each}}{{/each}}', /second/],
  ["{{#each (range 1 99)}}{{ljust 'a' size=1000000}}{{/each}}", /32 MiB/],
  ["{{val 1 assign='v'}}{{#each (range 1 60)}}{{val (array v v) assign='v'}}{{/each}}{{v}}", /second|32 MiB/],
  ["{{#*inline 'p'}}{{> p}}{{/inline}}{{> p}}", /failed/],
  [`{{matches '${'a'.repeat(60)}!' '(?=a)(a+)+'}}`, /too long/],
])('%s is stopped', async (body, cause) => {
  const server = await importing(stub({ body }), ...QUIET);
  expect(await server.send('GET /mock/')).toMatchObject({ status: 500, text: expect.stringMatching(cause) });
});
