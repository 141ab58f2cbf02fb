// Stubs and folders that WireMock starts on, although something in them is wrong.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folder } from '../support/folder.js';
import { importing } from '../support/import.js';
import { run } from '../support/process.js';
import { start } from '../support/server.js';

const FINE = { request: { url: '/fine' }, response: { body: 'fine' } };
const onA = (response, more) => ({ request: { url: '/a' }, response, ...more });
const templated = (body) => onA({ body, transformers: ['response-template'] });
const rootWith = (stub, files) => folder({ 'mappings/a.json': JSON.stringify({ mappings: [stub, FINE] }), ...files });
const serving = (root) => start('--mocks', root, '--log-level', 'silent');

test.each([
  [onA({ bodyFileName: 'gone.json' }), 'bodyFileName', 'gone.json'],
  [templated('a\n{{jwt maxAge="1 day"}}'), 'body', 'line 2: there is no helper'],
  [templated('{{#if a}}'), 'body', 'never closed'],
  [templated("{{now offset='1 day'}}"), 'body', 'its unit is'],
  [templated('{{a}}'.repeat(10_001)), 'body', '10000 names'],
  [onA({ headers: { a: '{{mine 1}}' }, transformers: ['response-template'] }), 'headers', 'mine'],
  [onA({ status: 100 }), 'status', 'no final status'],
  [onA({ proxyBaseUrl: 'api.test' }), 'proxyBaseUrl', 'not a URL'],
])('a stub that can only fail loads, answers 500 and fails the check (%#)', async (stub, field, cause) => {
  const root = rootWith(stub);
  const server = await serving(root);
  expect(await server.text('GET /mock/fine')).toBe('fine');
  expect(await server.send('GET /mock/a')).toMatchObject({ status: 500, text: expect.stringContaining(cause) });
  const exported = await importing(await server.json('GET /api/export'), '--log-level', 'silent');
  expect(await exported.send('GET /mock/a')).toMatchObject({ status: 500, text: expect.stringContaining(cause) });
  expect(await runCommand('check', root)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      `^warning: .*a.json:1: .*/mappings/0/response/${field}: .*${cause}.*\n2 mocks, 0 errors, 1 warning\n$`,
    ),
  });
});

test.each([
  [onA({ transformers: ['mine'] }), /\/response\/transformers\/0: .*passed over/, 200],
  [onA({}, { postServeActions: [{ name: 'mine' }] }), /"mine" is Java code/, 200],
  [onA({}, { priority: -1000 }), /beats native mocks/, 200],
  [onA({ headers: { 'Content Type': 'a' } }), /left out/, 200],
  [{ request: { queryParameters: { q: { absent: true, contains: 'c' } } } }, /q\/contains: .*"and"/, 200],
  [{ request: { url: '/a', pathParameters: { id: { equalTo: '1' } } } }, /ignored without/, 200],
  [{ request: { url: 'a' } }, /never matches/, 400],
])('what WireMock passes over gets a warning, and passes the check (%#)', async (stub, warning, status) => {
  const root = rootWith(stub);
  expect(await runCommand('check', root)).toMatchObject({ code: 0, stdout: expect.stringMatching(warning) });
  expect(await (await serving(root)).status('GET /mock/a')).toBe(status);
});

test('a body file that is missing at the start is served once it is there', async () => {
  const root = rootWith(onA({ bodyFileName: 'late.txt' }), { '__files/other': '' });
  const server = await serving(root);
  writeFileSync(join(root, '__files/late.txt'), '{{as it is}}');
  expect(await server.text('GET /mock/a')).toBe('{{as it is}}');
});

test('under "mappings", a stub may have single quotes, text after its end, or no request', async () => {
  const root = folder({
    'mappings/a.json': '{"response": {"body": "any", "headers": {}}}',
    'mappings/b.json': `{'request': {'url': '/b'}, "response": {"body": 'it\\'s "b"'}}}`,
  });
  const server = await serving(root);
  expect([await server.text('GET /mock/b'), await server.text('GET /mock/c')]).toEqual([`it's "b"`, 'any']);
});

test('a broken file that WireMock would not read is left out, unless it holds native mocks', async () => {
  const others = { 'chart.yaml': 'a: {{ b }\n', 'mappings/notes.yml': '[', 'data.json': '{' };
  expect(await run(['check', rootWith(FINE, others)])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/data.json:1: the file is left out/),
  });
  for (const files of [{ 'own.yaml': 'route: [' }, { 'mappings/b.json': '{' }])
    expect(await run(['check', rootWith(FINE, files)])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^error/m),
    });
});
