import { expect, test } from 'vitest';
import { importing } from '../support/import.js';
import { answerOf, api, BOOLEAN, getting, INTEGER, json, list, object, PETS, ref, STRING } from '../support/openapi.js';
import { start } from '../support/server.js';

const SCHEMAS = {
  ...PETS,
  Spec: object({ size: INTEGER, note: STRING }, ['size']),
  Colour: { ...STRING, enum: ['red', 'green'] },
  Shape: object({ type: { ...STRING, enum: ['circle', 'square'] } }, ['type'], {
    discriminator: { propertyName: 'type' },
  }),
  Square: { allOf: [ref('Shape'), object({ side: INTEGER })] },
  Bird: { allOf: [ref('Pet'), object({ kind: { default: 'bird' } })] },
  Seven: { $anchor: 'seven', const: 7 },
  Remote: { $id: 'https://a.test/remote', ...object({ n: { $ref: '#/$defs/n' } }), $defs: { n: { const: 8 } } },
};

async function sampleOf(schema, ...flags) {
  const { text, warnings } = await answerOf(json({ schema }), SCHEMAS, ...flags);
  expect(warnings).toEqual([]);
  return JSON.parse(text);
}

const page = (more, required) => object({ data: list(INTEGER), ...more }, required);
const pattern = (source, more) => ({ ...STRING, pattern: source, ...more });

test.each([
  ['a default that lacks a member', { default: {}, allOf: [ref('Spec')] }, { size: 0, note: 'string' }],
  ['a default below the minimum', { ...INTEGER, minimum: 1, default: 0 }, 1],
  ['a default that is no date', { ...STRING, format: 'date', default: '' }, '2030-01-01'],
  ['a default list that is too short', list(INTEGER, { minItems: 1, default: [] }), [0]],
  ['a default that fits', object({ a: INTEGER }, [], { default: {} }), {}],
  [
    'an example with a wrong member',
    { ...SCHEMAS.Spec, example: { size: 'big', note: 'kept' } },
    { size: 0, note: 'kept' },
  ],
  ['an enum through allOf', { allOf: [ref('Colour')], default: 'blue' }, 'red'],
  [
    "a parent's example against a child's enum",
    { allOf: [object({ a: STRING }, [], { example: { a: 'x' } }), object({ a: ref('Colour') })] },
    { a: 'red' },
  ],
  ['a child', ref('Dog'), { kind: 'dog', tricks: 0 }],
  ['a child without a mapping', ref('Square'), { type: 'square', side: 0 }],
  ['a child with its own value', ref('Bird'), { kind: 'bird' }],
  ['an example of a local URL', { ...STRING, format: 'url', example: 'http://localhost' }, 'http://localhost'],
  ['a parent', { allOf: [ref('Pet')], description: 'wrapped' }, { kind: 'cat', lives: 0 }],
  ['children in a union', { oneOf: [ref('Dog'), ref('Cat')] }, { kind: 'dog', tricks: 0 }],
  ['an anchor', { $ref: '#seven' }, 7],
  ['an $id', { $ref: 'https://a.test/remote' }, { n: 8 }],
  ['an int64 as text', { ...STRING, format: 'int64' }, '0'],
  ['an empty default of an int64', { ...STRING, format: 'uint64', default: '' }, '0'],
  ['a date of e-mail', { ...STRING, format: 'date-time-rfc-2822' }, 'Tue, 01 Jan 2030 12:00:00 +0000'],
  ['a date by its pattern', pattern('^\\d{4}-\\d{2}-\\d{2}$'), '2030-01-01'],
  ['a date with the year last', pattern('^\\d{2}/\\d{2}/\\d{4}$'), '01/01/2030'],
  [
    'a time with a fraction',
    pattern('^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d\\.0{3}Z$', { format: 'date-time' }),
    '2030-01-02T12:00:00.000Z',
  ],
  ['a date by its name', object({ birthDate: pattern('^\\d{8}$') }), { birthDate: '20300101' }],
  ['JSON in a string', { ...STRING, contentMediaType: 'application/json', contentSchema: list(INTEGER) }, '[0]'],
  [
    'names alone',
    object({ id: STRING, created_at: STRING, active: BOOLEAN }),
    { id: 'string', created_at: 'string', active: true },
  ],
  [
    'flags of a page',
    page({ has_more: { ...BOOLEAN, example: true }, isLast: BOOLEAN }),
    { data: [0], has_more: false, isLast: true },
  ],
  [
    'cursors',
    page({ nextPageToken: STRING, next: { type: ['string', 'null'] }, next_cursor: STRING }, ['next_cursor']),
    { data: [0], next: null, next_cursor: '' },
  ],
  [
    'links',
    page({
      links: object({ self: STRING, next: object({ href: STRING }) }),
      pageInfo: object({ hasNextPage: BOOLEAN }),
    }),
    { data: [0], links: { self: 'string' }, pageInfo: { hasNextPage: false } },
  ],
  [
    'a count of pages',
    page({ page: { const: 1 }, total_pages: { ...INTEGER, example: 9 } }),
    { data: [0], page: 1, total_pages: 1 },
  ],
  [
    'a list that makes no page',
    object({
      tags: list(STRING),
      done: { ...BOOLEAN, example: false },
      offset: STRING,
      next: STRING,
      start: { const: 9 },
      total: { ...INTEGER, example: 99 },
    }),
    { tags: ['string'], done: false, offset: 'string', next: 'string', start: 9, total: 99 },
  ],
  [
    "a page's own example",
    {
      ...page({ has_more: BOOLEAN, links: { type: 'object' } }),
      example: { data: [7], has_more: true, links: { self: '/a', next: '/a?p=2' } },
    },
    { data: [7], has_more: false, links: { self: '/a', next: null } },
  ],
  [
    'flags and links as text, and a total',
    page({
      has_more: { enum: ['true', 'false'] },
      link: list(object({ rel: { enum: ['next', 'self'] } })),
      meta: object({ offset: INTEGER, total: { ...INTEGER, example: 100 } }),
    }),
    { data: [0], has_more: 'false', link: [{ rel: 'self' }], meta: { offset: 0, total: 1 } },
  ],
  ['an example that is no time', { ...STRING, format: 'datetime', example: 'string' }, '2030-01-01T12:00:00Z'],
  [
    'what is no page',
    object({ next: STRING, next_invoice: STRING, more: BOOLEAN }),
    { next: 'string', next_invoice: 'string', more: true },
  ],
])('a sample: %s', async (_name, schema, expected) => {
  expect(await sampleOf(schema)).toEqual(expected);
});

test('headers promise no next page, are dates where clients expect one, and make up nothing for CORS', async () => {
  const headers = {
    Link: { schema: STRING, example: '<https://a.test/?p=2>; rel="next", <https://a.test/?p=1>; rel="first"' },
    'X-Next-Page': { schema: INTEGER },
    'Last-Modified': { schema: STRING },
    'X-Range': { schema: object({ from: INTEGER }), explode: true },
    'Access-Control-Allow-Origin': { schema: STRING },
    'Access-Control-Max-Age': { schema: { ...INTEGER, example: 5 } },
  };
  const { headers: sent } = await (await importing(api(getting(undefined, { headers })))).send('GET /mock/a');
  expect(sent).toMatchObject({
    link: '<https://a.test/?p=1>; rel="first"',
    'last-modified': 'Tue, 01 Jan 2030 12:00:00 GMT',
    'x-range': 'from=0',
    'access-control-max-age': '5',
  });
  expect([sent['x-next-page'], sent['access-control-allow-origin']]).toEqual([undefined, undefined]);
});

const CUSTOMER = object({
  id: STRING,
  name: STRING,
  email: STRING,
  avatarUrl: STRING,
  currency: pattern('^[a-z]{3}$'),
  key: { ...STRING, format: 'uuid' },
  created: { ...INTEGER, format: 'unix-time' },
  note: { ...STRING, example: 'as written' },
  city: { ...STRING, maxLength: 3 },
  order: object({ customer_id: STRING }),
});

test('realistic samples follow names and formats, fit their schema, and repeat', async () => {
  const document = api(getting(json({ schema: ref('Customer') })), { Customer: CUSTOMER });
  const byFlag = await (await importing(document, '--samples', 'realistic')).text('GET /mock/a').then(JSON.parse);
  expect(byFlag).toEqual({
    id: expect.stringMatching(/^cus_\w{14}$/),
    name: 'Maria Garcia',
    email: 'maria.garcia@example.com',
    avatarUrl: 'https://example.com/avatar',
    currency: 'usd',
    key: expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-a[\da-f]{3}-[\da-f]{12}$/),
    created: 1705311000,
    note: 'as written',
    city: 'str',
    order: { customer_id: byFlag.id },
  });
  const server = await start();
  await server.send('POST /api/import?samples=realistic', { json: document });
  expect(JSON.parse(await server.text('GET /mock/a'))).toEqual(byFlag);
});

test('an example that does not fit is served as it is, with a warning', async () => {
  const { text, warnings } = await answerOf(json({ schema: ref('Spec'), example: { note: 1 } }), SCHEMAS);
  expect([text, warnings]).toEqual(['{"note":1}', [expect.stringContaining('does not fit its schema')]]);
});

test('an example is served although its schema cannot be read', async () => {
  expect((await answerOf(json({ schema: { $ref: 'https://a.test/a.json' }, example: 1 }))).text).toBe('1');
});
