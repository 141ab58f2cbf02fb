import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing } from '../support/import.js';
import { answerOf, api, BOOLEAN, FORM, getting, INTEGER, json, list, object, ref, STRING } from '../support/openapi.js';
import { start } from '../support/server.js';

const ROW = object({ id: INTEGER, name: STRING });
const SCHEMAS = {
  Base: object({
    id: { ...INTEGER, xml: { attribute: true } },
    tags: list({ ...STRING, xml: { name: 'tag' } }, { xml: { wrapped: true } }),
  }),
  Book: { allOf: [ref('Base'), object({ title: { allOf: [ref('Title')] } })] },
  Title: { ...STRING, xml: { name: 'heading', prefix: 'b', namespace: 'urn:b' } },
};

test.each([
  ['text/event-stream', { schema: ROW }, 'data: {"id":0,"name":"string"}\n\n'],
  ['text/event-stream', { schema: STRING }, 'data: string\n\n'],
  ['text/event-stream', { example: [{ a: 1 }, '[DONE]'] }, 'data: {"a":1}\n\ndata: [DONE]\n\n'],
  ['text/event-stream', { example: 'event: a\ndata: 1\n' }, 'event: a\ndata: 1\n\n'],
  [
    'text/event-stream',
    { itemSchema: object({ event: { const: 'tick' }, data: ROW }) },
    'event: tick\ndata: {"id":0,"name":"string"}\n\n',
  ],
  ['application/x-ndjson', { example: [{ a: 1 }, { a: 2 }] }, '{"a":1}\n{"a":2}\n'],
  ['application/x-ndjson', { example: '{"a":1}\n{"a":2}' }, '{"a":1}\n{"a":2}\n'],
  ['application/jsonl', { schema: object({ a: INTEGER }) }, '{"a":0}\n'],
  ['application/json-seq', { itemSchema: INTEGER }, '\x1e0\n'],
  ['text/csv', { example: [{ a: 'x,"y"', b: null }, { c: 1 }] }, 'a,b,c\r\n"x,""y""",,\r\n,,1\r\n'],
  ['text/csv', { example: 'a;b' }, 'a;b'],
  ['text/tab-separated-values', { schema: list(ROW) }, 'id\tname\r\n0\tstring\r\n'],
  [FORM, { example: { a: 'x y', b: [1, 2], c: { d: 1 } } }, 'a=x+y&b=1&b=2&c=%7B%22d%22%3A1%7D'],
  [
    FORM,
    { example: { b: [1, 2], c: { d: 1 } }, encoding: { b: { explode: false }, c: { style: 'deepObject' } } },
    'b=1%2C2&c%5Bd%5D=1',
  ],
  [
    'application/xml',
    { schema: ref('Book') },
    '<Book id="0"><tags><tag>string</tag></tags><b:heading xmlns:b="urn:b">string</b:heading></Book>',
  ],
  [
    'application/xml',
    {
      schema: object({
        unit: { ...STRING, xml: { nodeType: 'attribute' } },
        n: { ...INTEGER, xml: { nodeType: 'text' } },
      }),
    },
    '<root unit="string">0</root>',
  ],
  ['application/json', { examples: { a: { dataValue: { a: 1 } } } }, '{"a":1}'],
  ['text/csv', { examples: { a: { dataValue: [[1]], serializedValue: '1\n' } } }, '1\n'],
  ['application/json', {}, '{}'],
])('a body in %s: %j', async (type, media, expected) => {
  const { headers, text } = await answerOf({ [type]: media }, SCHEMAS);
  expect([headers['content-type'], text]).toEqual([type, expected]);
});

test('a multipart body can be parsed', async () => {
  const { headers, text } = await answerOf({ 'multipart/form-data': { example: { a: 'x', b: { c: 1 } } } });
  const form = await new Response(text, { headers: { 'content-type': headers['content-type'] } }).formData();
  expect([...form]).toEqual([
    ['a', 'x'],
    ['b', '{"c":1}'],
  ]);
});

test('references in examples are followed, and one that leads nowhere is data', async () => {
  const one = { $ref: '#/components/examples/One' };
  const example = { whole: one, inner: [{ $ref: `${one.$ref}/value/id` }], data: { $ref: '#/nowhere' } };
  const components = { examples: { One: { value: { id: 1 } } } };
  const server = await importing(api(getting(json({ example })), {}, { components }));
  expect(JSON.parse(await server.text('GET /mock/a'))).toEqual({
    whole: { id: 1 },
    inner: [1],
    data: { $ref: '#/nowhere' },
  });
});

test('externalValue is read beside the file that names it, is never fetched, and is exported', async () => {
  const examples = { far: { externalValue: 'https://a.test/a' }, near: { $ref: 'parts/examples.yaml#/near' } };
  const document = api(getting({ 'text/csv': { examples } }));
  const root = folder({
    'api.json': JSON.stringify(document),
    'parts/examples.yaml': 'near: {externalValue: a%20b.csv}',
    'parts/a b.csv': 'a,b\n',
  });
  const server = await start('--mocks', join(root, 'api.json'));
  expect(await server.text('GET /mock/a')).toBe('a,b\n');
  expect(JSON.stringify(server.logs)).toContain('nothing is fetched');
  expect(await (await importing(await server.json('GET /api/export'))).text('GET /mock/a')).toBe('a,b\n');
  const sent = await importing(api(getting(json({ examples: { a: { externalValue: join(root, 'api.json') } } }))));
  expect([await sent.text('GET /mock/a'), sent.warnings]).toEqual([
    '{}',
    [expect.stringContaining('cannot refer to files')],
  ]);
});

const named = (text) => ({ examples: { a: { value: text }, b: { value: `${text} b` } } });
const NEGOTIATED = {
  200: {
    content: {
      ...json(named('json')),
      'text/plain': named('plain'),
      'text/csv;v=1': named('v1'),
      'text/csv;v=2': named('v2'),
    },
  },
  404: { content: { ...json({ example: 'gone' }), 'text/plain': { examples: { lost: { value: 'lost' } } } } },
};

test.each([
  ['text/plain', '', '200 plain'],
  ['application/json;q=0.5, text/plain', '', '200 plain'],
  ['application/json, text/plain;q=0.9', '', '200 "json"'],
  ['text/*', '', '200 plain'],
  ['*/*, text/plain', '', '200 plain'],
  ['*/*, application/json;q=0', '', '200 plain'],
  ['text/plain;q=0', '', '200 "json"'],
  ['TEXT/CSV; V="2"', '', '200 v2'],
  ['text/csv;charset=utf-8', '', '200 v1'],
  ['image/png', '', '200 "json"'],
  ['text/plain', 'code=404', '404 lost'],
  ['text/csv', 'code=404', '404 "gone"'],
  ['text/plain', 'example=b', '200 plain b'],
  ['text/csv;v=2', 'code=200, example=b', '200 v2 b'],
  ['*/*', 'example=lost', '404 lost'],
])('Accept: %s with Prefer: %s', async (accept, prefer, expected) => {
  const imported = await importing(api({ '/a': { get: { responses: NEGOTIATED } } }));
  const server = await importing(await imported.json('GET /api/export'));
  const { status, text } = await server.send('GET /mock/a', { headers: { accept, prefer } });
  expect(`${status} ${text}`).toBe(expected);
});

test.each([
  [['default', '302'], 302],
  [['default', '3XX', '404'], 302],
  [['default', '304'], 200],
  [['302', '204'], 204],
])('of the responses %j, the usual one is %i', async (codes, status) => {
  const responses = Object.fromEntries(codes.map((code) => [code, {}]));
  expect(await (await importing(api({ '/a': { get: { responses } } }))).status('GET /mock/a')).toBe(status);
});

test('"stream": true picks the event stream', async () => {
  const responses = { 200: { content: { ...json({ example: 1 }), 'text/event-stream': { example: [2] } } } };
  const requestBody = { content: json({ schema: object({ stream: BOOLEAN }) }) };
  const server = await importing(api({ '/a': { post: { requestBody, responses } } }));
  const headers = { accept: 'application/json', 'content-type': 'application/json' };
  const answers = [true, false].map((stream) => server.text('POST /mock/a', { json: { stream }, headers }));
  expect(await Promise.all(answers)).toEqual(['data: 2\n\n', '1']);
});

const saying = (example, more) => ({ responses: { 200: { content: json({ example }) } }, ...more });

test.each([
  [{ size: 1 }, '"plain"'],
  [{}, '"plain"'],
  [{ link: 'a' }, '"unshare"'],
  [{ size: 'big' }, 422],
])('twins by a fragment: %j', async (body, expected) => {
  const put = (example, schema) => ({ put: saying(example, { requestBody: { content: json({ schema }) } }) });
  const server = await importing(
    api({ '/a#unshare': put('unshare', object({ link: STRING })), '/a': put('plain', object({ size: INTEGER })) }),
  );
  const { status, text } = await server.send('PUT /mock/a', {
    json: body,
    headers: { 'content-type': 'application/json' },
  });
  expect(status === 200 ? text : status).toBe(expected);
});

test("twins by a parameter's name", async () => {
  const by = (path, name, schema) => [
    `${path}/{${name}}`,
    { get: saying(name, { parameters: [{ name, in: 'path', required: true, schema }] }) },
  ];
  const paths = [
    by('/a', 'name', STRING),
    by('/a', 'id', INTEGER),
    by('/b', 'id', INTEGER),
    by('/b', 'key', { ...STRING, pattern: '^k' }),
    by('/c', 'one', STRING),
    by('/c', 'other', STRING),
  ];
  const server = await importing(api(Object.fromEntries(paths)));
  const answers = ['/a/7', '/a/x', '/b/7', '/b/k1', '/c/x'].map((path) =>
    server.text(`GET /mock${path}`).then(JSON.parse),
  );
  expect(await Promise.all(answers)).toEqual(['id', 'name', 'id', 'key', 'other']);
  expect(await server.status('GET /mock/b/x')).toBe(422);
  expect(server.warnings).toEqual([expect.stringMatching(/\/c\/\{one\}.*no request tells it from/)]);
});

test('OpenAPI 3.2: other methods, and media types by reference', async () => {
  const responses = { 200: { content: json({ $ref: '#/components/mediaTypes/One' }) } };
  const server = await importing({
    openapi: '3.2.0',
    paths: { '/a': { query: { responses }, additionalOperations: { COPY: saying(2) } } },
    components: { mediaTypes: { One: { example: 1 } } },
  });
  expect([await server.text('QUERY /mock/a'), await server.text('COPY /mock/a')]).toEqual(['1', '2']);
});
