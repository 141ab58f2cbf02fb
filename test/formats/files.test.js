import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing } from '../support/import.js';
import { launch, run } from '../support/process.js';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';

const mock = (route, content, more) => ({ route, response: { content }, ...more });
const file = (...parts) => JSON.stringify(mock(...parts));
const idsOf = async (server) => (await server.json('GET /api/mock')).mocks.map(({ id }) => id);

const JSON_TEXT =
  '{ // a note\r\n "route": "/a", "response": {"content": "café", "headers": {"V": 1.10, "On": true,},}, /* end */ }\r\n';
const YAML_TEXT =
  '---\r\nx-usual: &usual {V: 1.10}\r\nroute: /a\r\nresponse:\r\n  content: café\r\n  headers:\r\n    <<: *usual\r\n    On: true\r\n---\r\n';
const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'a BOM and a last Ctrl-Z': (text) => Buffer.from(`\ufeff${text}\x1a`),
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE without a BOM': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

test.each(Object.entries(ENCODINGS))('files and control bodies in %s', async (_name, encode) => {
  for (const [name, text, type] of [
    ['a.JSON', JSON_TEXT, 'text/plain'],
    ['a.Yml', YAML_TEXT, 'application/yaml'],
  ]) {
    const [loaded, posted] = [await start('--mocks', folder({ [name]: encode(text) })), await start()];
    await posted.send('POST /api/import', { body: encode(text), headers: { 'content-type': type } });
    for (const server of [loaded, posted])
      expect(await server.send('GET /mock/a')).toMatchObject({ text: 'café', headers: { v: '1.10', on: 'true' } });
  }
});

test('a folder loads in a stable order, without its stray files and bodies', async () => {
  const root = folder({
    'b.json': file('/a', 'last'),
    'a/list.yaml': `- ${file('/a', 'first')}\n- ${file('/b', 'b', { id: 7 })}`,
    'a/list.json': JSON.stringify({ mocks: [{ route: '/c', response: { file: '../body.json' } }] }),
    'body.json': '{"response": broken',
    'package.json': '{"response": {"found": 1}}',
    'empty.yaml': '',
    ...Object.fromEntries(
      ['README.md', '._b.json', 'b.json~', '.git/a.json', 'node_modules/a.json'].map((name) => [name, '{']),
    ),
  });
  symlinkSync(root, join(root, 'a/loop'));
  const server = await start('--mocks', root, '--mocks', join(root, 'b.json'));
  expect(await idsOf(server)).toEqual(['a/list-1', 'a/list-1~2', '7', 'b']);
  expect([await server.text('GET /mock/a'), await server.text('GET /mock/c')]).toEqual(['last', '{"response": broken']);
  expect(server.logs.map(({ msg }) => msg)).toEqual(
    server.replicas
      .flatMap(() => ['empty.yaml', 'package.json'])
      .map((name) => expect.stringContaining(`${name}: it looks like no format`)),
  );
});

test('a reset restores them as new, and ?all=true drops them until the next', async () => {
  const root = folder({
    'a.json': file('/a', 'a', { times: 1 }),
    'b.json': file('/b', 'b'),
    'c.json': file('/c', 'c'),
  });
  const server = await start('--channels', 'one,two', '--mocks', `two=${root}`);
  const two = server.channels[1];
  expect(await idsOf(server)).toEqual([]);
  for (const added of [1, 9]) {
    expect([
      await two.text('GET /mock/a'),
      await two.scope('t').text('GET /mock/a'),
      await two.status('GET /mock/a'),
    ]).toEqual(['a', 'a', 400]);
    await two.mock('b', { route: '/other' });
    await two.send('DELETE /api/mock/c');
    for (let n = 0; n < added; n++) await two.mock(`m${n}`, { route: '/c' });
    await two.send('POST /api/reset');
    expect([await idsOf(two), await two.text('GET /mock/b')]).toEqual([['a', 'b', 'c'], 'b']);
  }
  await two.send('POST /api/reset?all=true');
  expect(await idsOf(two)).toEqual([]);
  await two.send('POST /api/reset');
  expect(await idsOf(two)).toHaveLength(3);
});

const bomb = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n');

test.each([
  [
    { 'a.yaml': 'mocks:\n  - id: one\n    route: /a\n    response:\n      statusCode: ok' },
    /a.yaml:5: entry one: \/mocks\/0\/response\/statusCode: must be/,
  ],
  [{ 'a.json': '[\n{"route": "/a",\n "tiems": 1, "response": {}}]' }, /a.json:3: entry a-1: \/0\/tiems: .*"times"/],
  [{ 'a.json': '{\n"route" "/a"}' }, /a.json:2: it cannot be read: colon expected/],
  [{ 'a.json': file('/a', ''), 'b/a.yaml': file('/b', '') }, /a.yaml:1: entry a: .*a.json has this id too/],
  [{ 'a.json': JSON.stringify({ route: '/a', response: { file: 'none' } }) }, /\/response\/file: .*does not exist at/],
  [
    { 'a.json': '{"mappings": [\n{"request": {"customMatcher": {}}}]}' },
    /a.json:2: .*customMatcher.*--skip-unsupported/,
  ],
  [{ 'a.yaml': `a0: &a0 [1]\n${bomb}` }, /aliases make it too large/],
  [{ 'a.yaml': '['.repeat(1000), 'b.yaml': '- '.repeat(1000) }, /a.yaml:1: .*256 levels.*\n.*b.yaml:1: .*256 levels/],
  [{ 'a.yaml': 'route: /a\nresponse: {content: !include a}' }, /a.yaml:2: .*!include/],
  [{ 'a.yaml': 'mocks: []\n---\nmocks: []\nmockz: [{response: {}}]' }, /a.yaml:4: \/1\/mockz: /],
  [{ 'a.json': '{"rout": "/a", "response": {}}' }, /did you mean "route"/],
  [{ 'a.yaml': 'route: /a\nroute: /b' }, /a.yaml:2: .*given twice/],
])('bad files %# stop the start, and say where', async (files, message) => {
  await expect(start('--mocks', folder(files))).rejects.toThrow(message);
});

test('a bad path or channel stops the start', async () => {
  await expect(start('--mocks', join(folder(), 'none'))).rejects.toThrow('does not exist');
  await expect(start('--mocks', `pay=${folder()}`)).rejects.toThrow('the channels are 0');
});

test('one anchor may serve any number of mocks', async () => {
  const list = Array.from({ length: 500 }, (_, n) => `  - {route: /${n}, response: *ok}`).join('\n');
  const server = await start('--mocks', folder({ 'a.yaml': `x-ok: &ok {content: ok}\nmocks:\n${list}` }));
  expect(await server.text('GET /mock/499')).toBe('ok');
});

test('watching follows saves, and keeps the last good mocks of a bad file', async () => {
  const root = folder({ 'a.json': file('/a', 'one'), 'z.json': file('/z', 'z', { times: 1 }) });
  const server = await launch(['--mocks', root, '--watch']);
  let log = '';
  server.child.stdout.on('data', (text) => {
    log += text;
  });
  const serves = (path, text) => expect.poll(() => server.text(`GET /mock/${path}`), { timeout: 5000 }).toMatch(text);
  await serves('z', /^z/);
  await server.mock('override', { route: '/over' });

  writeFileSync(join(root, '.a.swp'), JSON.stringify([mock('/a', 'two'), mock('/over', 'file')]));
  renameSync(join(root, '.a.swp'), join(root, 'a.json'));
  await serves('a', /^two/);
  expect([await server.text('GET /mock/over'), await server.status('GET /mock/z')]).toEqual(['override', 400]);

  writeFileSync(join(root, 'a.json'), '{"route": ');
  mkdirSync(join(root, 'new'));
  writeFileSync(join(root, 'new/b.json'), JSON.stringify({ route: '/b', response: { file: 'b.txt', template: true } }));
  await expect.poll(() => log, { timeout: 5000 }).toMatch(/a.json:1: .*last good mocks stay.*b.txt/s);
  writeFileSync(join(root, 'new/b.txt'), '{{request.path}}');
  await serves('b', /^\/b/);
  await server.send('POST /api/reset');
  await serves('a', /^two/);

  rmSync(join(root, 'a.json'));
  await serves('a', /^mock not matched/);
  expect(await idsOf(server)).toEqual(['b', 'z']);

  rmSync(root, { recursive: true });
  await expect.poll(() => log, { timeout: 5000 }).toContain('does not exist; the last good mocks stay');
  expect(await idsOf(server)).toEqual(['b', 'z']);
});

test('a recording replays from its folder, and only new requests are recorded', async () => {
  const up = await upstream((response, _, nth) => response.end(String(nth)));
  const root = folder();
  const answers = [];
  for (const paths of [['a'], ['a', 'b']]) {
    const server = await start('--mocks', root, '--record-to', root, '--mode', 'record', '--forward-to', up.url);
    for (const path of paths) answers.push(await server.text(`GET /mock/${path}`));
  }
  expect(answers).toEqual(['1', '1', '2']);
});

test('check reports errors and shadows', async () => {
  const root = folder({
    'a.json': file('/a', 'a'),
    'b.json': JSON.stringify({ route: '/a', response: { forward: 'https://a.test' } }),
  });
  expect(await run(['check', root])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/a.json: entry a: it is shadowed.*"b".*\n2 mocks, 0 errors, 1 warning\n$/),
  });
  expect(await run(['check', '--allow-forward', 'b.test', root])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^error: .*b.json:1/),
  });
  expect(await run(['check'])).toMatchObject({ code: 1, stderr: expect.stringContaining('name the files') });
});

test('convert prints what stands alone, and fits the schema for editors', async () => {
  const stubs = [
    { request: { url: '/a' }, response: { bodyFileName: 'a.png' } },
    { request: { customMatcher: { name: 'a' } }, response: {} },
  ];
  const root = folder({ 'mappings/a.json': JSON.stringify({ mappings: stubs }), '__files/a.png': Buffer.from([255]) });
  expect(await run(['convert', root])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('customMatcher'),
  });
  const { code, stdout, stderr } = await run(['convert', '--skip-unsupported', root]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^skipped: /)]);
  const converted = JSON.parse(stdout);
  expect(await (await importing(converted)).send('GET /mock/a')).toMatchObject({
    bytes: Buffer.from([255]),
    headers: { 'content-type': 'image/png' },
  });

  const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync('mocks.schema.json', 'utf8')));
  const wrong = mock('/a', '', { matchRule: { type: 'pathEquals' } });
  expect(
    [converted, converted.mocks, converted.mocks[0], wrong, [wrong], { mocks: [wrong] }].map((one) => validate(one)),
  ).toEqual([true, true, true, false, false, false]);
});
