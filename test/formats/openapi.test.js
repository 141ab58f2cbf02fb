import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { importing, refusalOf } from '../support/import.js';
import { start } from '../support/server.js';

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const giving = (schema, more) => ({ content: { 'application/json': { schema, ...more } } });
const api = (paths, schemas = {}, more = {}) => ({ openapi: '3.0.3', paths, components: { schemas }, ...more });
const getting = (schema) => ({ '/a': { get: { responses: { 200: giving(schema) } } } });
const object = (properties, more) => ({ type: 'object', properties, required: Object.keys(properties), ...more });
const [INTEGER, STRING] = [{ type: 'integer' }, { type: 'string' }];
const asJson = (json) => ({ json, headers: { 'content-type': 'application/json' } });

const SCHEMAS = {
  Tree: {
    ...object({ name: STRING, children: { type: 'array', items: ref('Tree') }, parent: ref('Tree') }),
    required: ['name', 'children'],
  },
  Chain: object({ next: { anyOf: [ref('Chain'), { type: 'null' }] } }),
  Base: object({ id: { ...INTEGER, minimum: 5 } }, { examples: [{ id: 7 }] }),
};

test.each([
  ...['date', 'date-time', 'time', 'email', 'uri', 'uuid', 'ipv4', 'ipv6', 'hostname', 'byte', 'duration'].map(
    (format) => ({ ...STRING, format }),
  ),
  { ...STRING, minLength: 10, maxLength: 10 },
  { ...STRING, maxLength: 2 },
  { ...STRING, pattern: '^[A-Z]{2}-\\d{3,}(_x)?$', minLength: 8 },
  { ...STRING, examples: [7], default: 'a' },
  { ...INTEGER, exclusiveMinimum: 10, multipleOf: 7 },
  { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.5 },
  { ...INTEGER, maximum: -3 },
  { type: ['null', 'boolean'] },
  { type: 'array', items: INTEGER, minItems: 3, uniqueItems: true },
  { type: 'array', items: { enum: ['a', 'b'] }, minItems: 2, maxItems: 2, uniqueItems: true },
  { type: 'array', prefixItems: [STRING, INTEGER], items: false },
  { type: 'object', additionalProperties: INTEGER, minProperties: 2 },
  { allOf: [ref('Base'), object({ id: { maximum: 6 }, name: STRING })] },
  { oneOf: [{ type: 'object', properties: { a: STRING } }, object({ a: STRING }), INTEGER] },
  { ...STRING, not: { const: 'string' } },
  ref('Tree'),
  ref('Chain'),
])('a sample of %j is valid', async (schema) => {
  const server = await importing(api(getting(schema), SCHEMAS, { openapi: '3.1.0' }));
  const validate = addFormats(new Ajv2020({ strict: false })).compile({ ...schema, components: { schemas: SCHEMAS } });
  const text = await server.text('GET /mock/a');
  expect([validate(JSON.parse(text)), server.warnings], text).toEqual([true, []]);
});

test('Prefer picks a code or an example, and Accept a media type', async () => {
  const examples = { first: { value: { n: 1 } }, second: { $ref: '#/x-second' } };
  const content = {
    'application/xml': { schema: object({ n: INTEGER }, { xml: { name: 'pet' } }) },
    ...giving({}, { examples }).content,
  };
  const responses = {
    default: giving({}, { example: 'other' }),
    404: giving({}, { example: '{"gone": true}' }),
    '5XX': {},
    201: { content, headers: { 'X-Left': { schema: { ...INTEGER, example: 9 } } } },
  };
  const server = await importing(api({ '/a': { get: { responses } } }, {}, { 'x-second': { value: { n: 2 } } }));
  const answerTo = async (headers) => {
    const { status, text } = await server.send('GET /mock/a', { headers });
    return `${status} ${text}`;
  };
  expect((await server.send('GET /mock/a')).headers).toMatchObject({
    'x-left': '9',
    'content-type': 'application/json',
  });
  const expected = {
    'wait=1': '201 {"n":1}',
    'example=second': '201 {"n":2}',
    'code=201, example=second': '201 {"n":2}',
    'code=404': '404 {"gone": true}',
    'code=503': '503 ',
    'code="418"': '418 "other"',
  };
  for (const [prefer, answer] of Object.entries(expected)) expect(await answerTo({ prefer }), prefer).toBe(answer);
  expect(await answerTo({ prefer: 'example=third' })).toMatch(/^422 .*the examples first, second/);
  expect(await answerTo({ accept: 'application/xml' })).toBe('201 <pet><n>0</n></pet>');
});

const parameters = [
  { name: 'id', in: 'path', required: true, schema: { ...INTEGER, minimum: 0, exclusiveMinimum: true } },
  { name: 'tags', in: 'query', explode: false, schema: { type: 'array', items: { enum: ['a', 'b'] } } },
  { name: 'n', in: 'query', schema: { type: 'array', items: INTEGER } },
  { name: 'on', in: 'query', schema: { type: 'boolean' } },
  { name: 'filter', in: 'query', style: 'deepObject', schema: object({ age: INTEGER }) },
  { name: 'X-Key', in: 'header', required: true, schema: { ...STRING, minLength: 2 } },
  { name: 'seen', in: 'cookie', schema: INTEGER },
];

test.each([
  ['/1?tags=a,b&n=1&n=2&on=true&filter[age]=3&other', { cookie: 'seen=1' }, undefined],
  ['/1?tags=a&n=1', {}, undefined],
  ['/mine', {}, undefined],
  ['/0', {}, '$.id'],
  ['/x', {}, '$.id'],
  ['/1?tags=a,c', {}, '$.tags[1]'],
  ['/1?n=1.5', {}, '$.n'],
  ['/1?on=yes', {}, '$.on'],
  ['/1?filter[age]=x', {}, '$.filter.age'],
  ['/1', { 'x-key': 'a', prefer: 'code=200' }, 'x-key'],
  ['/1', { cookie: 'seen=x' }, '$.seen'],
])('the parameters of %s with %j', async (url, headers, flaw) => {
  const get = { responses: { 200: {} } };
  const servers = [
    { url: 'https://{host}/{version}/', variables: { host: { default: 'a.test' }, version: { default: 'v1' } } },
  ];
  const server = await importing(api({ '/a/mine': { get }, '/a/{id}': { parameters, get } }, {}, { servers }));
  const { status, text } = await server.send(`GET /mock/v1/a${url}`, { headers: { 'x-key': 'ab', ...headers } });
  expect([status, text]).toEqual(flaw ? [422, expect.stringContaining(flaw)] : [200, '']);
  expect((await server.json('GET /api/status')).done).toBe(!flaw);
});

test('bodies: required, typed, nullable, read-only and inherited', async () => {
  const schemas = {
    Pet: {
      ...object({
        id: { ...INTEGER, readOnly: true },
        kind: STRING,
        secret: { ...STRING, writeOnly: true, nullable: true },
      }),
      oneOf: [ref('Cat')],
      discriminator: { propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat' } },
    },
    Cat: { allOf: [ref('Pet'), object({ lives: INTEGER })] },
  };
  const content = {
    ...giving(ref('Pet')).content,
    'application/x-www-form-urlencoded': { schema: object({ n: INTEGER }) },
  };
  const responses = { 200: giving(ref('Pet')) };
  const server = await importing(
    api(
      {
        '/a': {
          post: { requestBody: { required: true, content }, responses },
          put: { requestBody: { content }, responses },
        },
      },
      schemas,
    ),
  );
  const form = (body) => ({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  expect(JSON.parse(await server.text('POST /mock/a', asJson({ kind: 'cat', secret: null, lives: 9 })))).toEqual({
    id: 0,
    kind: 'cat',
    lives: 0,
  });
  expect(await server.text('POST /mock/a', asJson({ kind: 'cat', secret: null }))).toMatch(/422.*lives/);
  const statuses = [
    ['POST', {}],
    ['PUT', {}],
    ['PUT', { body: 'a' }],
    ['POST', form('n=1')],
    ['POST', form('n=a')],
  ].map(([method, options]) => server.status(`${method} /mock/a`, options));
  expect(await Promise.all(statuses)).toEqual([422, 200, 422, 200, 422]);
});

test('OpenAPI 2.0', async () => {
  const post = {
    parameters: [
      { name: 'ids', in: 'query', type: 'array', items: INTEGER, collectionFormat: 'pipes' },
      { name: 'b', in: 'body', required: true, schema: { $ref: '#/definitions/A' } },
    ],
    responses: { 200: { schema: { $ref: '#/definitions/A' }, examples: { 'application/json': { n: 7 } } } },
  };
  const server = await importing({
    swagger: '2.0',
    basePath: '/v1',
    paths: { '/a:run': { post } },
    definitions: { A: object({ n: INTEGER }) },
  });
  expect(await server.text('POST /mock/v1/a:run?ids=1|2', asJson({ n: 1 }))).toBe('{"n":7}');
  expect([
    await server.status('POST /mock/v1/a:run?ids=1,2', asJson({ n: 1 })),
    await server.status('POST /mock/v1/a:run', asJson({})),
  ]).toEqual([422, 422]);
});

test('other files are read from disk, and only for a file', async () => {
  const document = api(getting({ $ref: 'parts/a.yaml#/A' }));
  const root = folder({
    'api.json': JSON.stringify(document),
    'parts/a.yaml': 'A: {properties: {b: {$ref: ../b.json}, c: {$ref: "#/C"}}}\nC: {const: 1.10}',
    'b.json': '{"enum": ["b"]}',
  });
  const server = await start('--mocks', root);
  expect([await server.text('GET /mock/a'), server.logs]).toEqual(['{"b":"b","c":1.10}', []]);
  expect(await refusalOf(api(getting({ $ref: join(root, 'b.json') })), '--files', root)).toContain(
    'cannot refer to files',
  );
});

test('operations, responses and whole sections may stand in other files', async () => {
  const root = folder({
    'api.yaml': 'openapi: 3.0.0\npaths: {$ref: parts.yaml#/all}\ncomponents: {schemas: {$ref: parts.yaml#/schemas}}',
    'parts.yaml': `
all: {/a: {get: {$ref: '#/get'}}}
get: {parameters: [{name: n, in: query, required: true, schema: {$ref: 'api.yaml#/components/schemas/N'}}], responses: {$ref: '#/responses'}}
responses: {201: {content: {application/json: {example: {$ref: '#/schemas'}}}}}
schemas: {N: {enum: [1]}}`,
  });
  const server = await start('--mocks', root);
  expect([await server.send('GET /mock/a?n=1'), await server.send('GET /mock/a?n=2')]).toMatchObject([
    { status: 201, text: '{"N":{"enum":[1]}}' },
    { status: 422 },
  ]);
});

const ANIMALS = {
  Id: { ...INTEGER, readOnly: true },
  Base: { properties: { id: { allOf: [ref('Id')] } } },
  Cat: object({ lives: INTEGER }),
  Dog: object({ bark: STRING }),
};

test.each([
  [
    { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 't' } },
    { t: 'Dog', bark: 'a' },
    { t: 'Cat', bark: 'a' },
  ],
  [{ allOf: [ref('Base'), { required: ['id', 'name'] }] }, { name: 'a' }, {}],
  [{ ...STRING, pattern: '^[\\p{Alnum}-]+$' }, 'a-1', 'a 1'],
])('a body for %j', async (schema, valid, invalid) => {
  const server = await importing(api({ '/a': { post: { requestBody: giving(schema), responses: {} } } }, ANIMALS));
  expect([
    await server.status('POST /mock/a', asJson(valid)),
    await server.status('POST /mock/a', asJson(invalid)),
  ]).toEqual([200, 422]);
});

test('a text that fits several alternatives, and a list in one field of a form', async () => {
  const form = { schema: object({ ids: { type: 'array', items: INTEGER } }), encoding: { ids: { explode: false } } };
  const post = {
    parameters: [{ name: 'r', in: 'query', schema: { oneOf: [INTEGER, STRING] } }],
    requestBody: { content: { 'application/x-www-form-urlencoded': form } },
  };
  const server = await importing(api({ '/a/': { post }, '/a': { post: { responses: { 201: {} } } } }));
  const statusOf = (url, body) =>
    server.status(`POST /mock${url}`, { body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  expect([await statusOf('/a/?r=5', 'ids=1,2'), await statusOf('/a/', 'ids=1,x'), await statusOf('/a', '')]).toEqual([
    200, 422, 201,
  ]);
});

const doubling = Object.fromEntries(
  Array.from({ length: 40 }, (_, n) => [
    `S${n}`,
    n === 39 ? STRING : object({ a: ref(`S${n + 1}`), b: ref(`S${n + 1}`) }),
  ]),
);

test.each([
  [api(getting(ref('A')), { A: ref('B'), B: ref('A') }), /leads back to itself/],
  [api(getting(ref('A')), { A: { allOf: [ref('A')] } }), /leads back to itself/],
  [api({ '/a': { $ref: '#/paths/~1a' } }), /leads back to itself/],
  [api(getting(ref('None'))), /^\/paths\/~1a\/get\/responses\/200\/.*\$ref: there is nothing at/],
  [api(getting({ $ref: 'https://a.test/a.json' })), /nothing is fetched/],
  [{ swagger: '1.2' }, /2.0, 3.0 and 3.1/],
])('document %# is refused', async (document, message) => {
  expect(await refusalOf(document)).toMatch(message);
});

test('a schema that no small value fits gets a warning, and a quick answer', async () => {
  const server = await importing(
    api(
      { ...getting(ref('A')), '/b': getting(ref('S0'))['/a'] },
      { A: object({ a: ref('A'), b: STRING }), ...doubling },
    ),
  );
  expect([await server.text('GET /mock/a'), server.warnings]).toEqual([
    '{"b":"string"}',
    Array(2).fill(expect.stringContaining('give an example')),
  ]);
});

test('a query or a fragment tells operations on one path apart', async () => {
  const operation = (example, more) => ({ get: { responses: { 200: giving({}, { example }) }, ...more } });
  const parameters = [{ name: 'Target', in: 'header', required: true, schema: { enum: ['b'] } }];
  const server = await importing(
    api({ '/a?kind=a': operation(1), '/a#b': operation(2, { parameters }), '/a': operation(3) }),
  );
  const answers = [['GET /mock/a?kind=a'], ['GET /mock/a', { headers: { target: 'b' } }], ['GET /mock/a']].map(
    (request) => server.text(...request),
  );
  expect(await Promise.all(answers)).toEqual(['1', '2', '3']);
});
