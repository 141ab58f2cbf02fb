// A description of many operations compiles each on first use.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { runCommand } from '../support/command.js';
import { folder } from '../support/folder.js';
import { importing, refusalOf } from '../support/import.js';
import { api, INTEGER, json, object, ref, STRING } from '../support/openapi.js';
import { start } from '../support/server.js';

const get = (schema, parameter = INTEGER) => ({
  get: {
    parameters: [{ name: 'n', in: 'query', schema: parameter }],
    responses: { 200: { content: json({ schema }) }, 404: { content: { 'text/plain': { example: 'gone' } } } },
  },
});

function large(more) {
  const paths = Array.from({ length: 60 }, (_, n) => [`/a${n}`, get(object({ n: { const: n }, item: ref('Item') }))]);
  return api({ ...Object.fromEntries(paths), ...more }, { Item: object({ id: INTEGER }) });
}

const fileOf = (name, text) => join(folder({ [name]: text }), name);

test.each([
  ['api.json', JSON.stringify],
  ['api.yaml', (document) => stringify(document, { aliasDuplicateObjects: false })],
])('%s answers, and its export is what convert gives', async (name, write) => {
  const file = fileOf(name, write(large({ '/a7#b': { get: { parameters: [{ name: 'b', in: 'query' }] } } })));
  const server = await start('--mocks', file);
  const exported = await server.json('GET /api/export');
  expect(exported).toEqual(JSON.parse((await runCommand('convert', file)).stdout));
  for (const one of [await start('--mocks', file), await importing(exported)]) {
    expect(JSON.parse(await one.text('GET /mock/a7?n=1'))).toEqual({ n: 7, item: { id: 0 } });
    expect(await one.text('GET /mock/a7', { headers: { prefer: 'code=404' } })).toBe('gone');
    expect([await one.text('GET /mock/a7?b'), await one.status('GET /mock/a7?n=x')]).toEqual(['', 422]);
  }
});

test('its definitions do not depend on the order in which operations are used', async () => {
  const more = { '/b': get({}, { $ref: '#/x-b/N' }), '/c': get({}, { $ref: '#/x-c/N' }) };
  const document = { ...large(more), 'x-b': { N: INTEGER }, 'x-c': { N: STRING } };
  const [one, other] = [await importing(document), await importing(document)];
  await other.send('GET /mock/c');
  expect(await other.text('GET /api/export')).toBe(await one.text('GET /api/export'));
});

test('a mistake is found by check, and answers 500 with its place without harming the others', async () => {
  const file = fileOf(
    'api.json',
    JSON.stringify(large({ '/b': get({ maximum: 'ten' }), '/c': get({}, { ...STRING, pattern: '(' }) })),
  );
  const { code, stdout } = await runCommand('check', file);
  expect([code, stdout]).toEqual([1, expect.stringContaining('2 errors')]);
  const server = await start('--mocks', file);
  expect(await server.send('GET /mock/b')).toMatchObject({
    status: 500,
    text: expect.stringContaining('schema/maximum: must be a number'),
  });
  expect(await server.send('GET /mock/c')).toMatchObject({
    status: 500,
    text: expect.stringContaining('mockport check'),
  });
  expect([await server.status('GET /mock/a1'), await server.status('GET /api/export')]).toEqual([200, 200]);
});

test('a reference that leads nowhere is still refused at once', async () => {
  expect(await refusalOf(large({ '/b': get(object({ a: ref('None') })) }))).toMatch(
    /^\/paths\/~1b.*there is nothing at/,
  );
});

test('a file that it refers to is read at the start, and is no stray file', async () => {
  const root = folder({ 'api.json': JSON.stringify(large({ '/b': get({ $ref: 'b.yaml' }) })), 'b.yaml': 'const: 1' });
  const server = await start('--mocks', root);
  expect([server.logs, await server.text('GET /mock/b')]).toEqual([[], '1']);
});
