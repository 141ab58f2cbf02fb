// Documents that are wrong in type, or small and yet endless in work. Each is refused or imported, never a failure.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { importing, refusalOf } from '../support/import.js';
import { start } from '../support/server.js';

/** `String` throws for it. */
const NO_TEXT = { toString: 1 };
const ref = (name) => ({ $ref: `#/x/${name}` });
const api = (get, x) => ({ openapi: '3.0.3', paths: { '/a': { get } }, x });
const giving = (schema, x, type = 'application/json') =>
  api({ responses: { 200: { content: { [type]: { schema } } } } }, x);
const nock = (more) => [{ scope: 'http://api.test', method: 'GET', path: '/a', ...more }];
const onBody = (pattern) => ({ request: { bodyPatterns: [pattern] }, response: {} });
const templated = (body) => ({ request: {}, response: { body, transformers: ['response-template'] } });
const listOf = (items) => ({ type: 'array', minItems: 1000, items });
const har = (count, content, headers = []) => {
  const entry = { request: { method: 'GET', url: 'http://api.test/a' }, response: { status: 200, headers, content } };
  return { log: { entries: Array(count).fill(entry) } };
};

const DOUBLING = Array.from({ length: 50 }, (_, i) => (i < 49 ? { allOf: [ref(i + 1), ref(i + 1)] } : {}));
const HUGE = {
  encoding: 'base64',
  text: Buffer.concat(Array(40).fill(gzipSync(Buffer.alloc(2 ** 20)))).toString('base64'),
};
const XML = { equalToXml: `<a>${'a'.repeat(60)}</a>`, enablePlaceholders: true };

test.each([
  ['a port that is none', nock({ port: -1 }), /^\/0\/port: not a port/],
  ['an object for a switch', nock({ options: { allowUnmocked: NO_TEXT } }), /must be true or false/],
  ['a boolean for a bound', giving({ type: 'integer', maximum: false }), /maximum: must be a number/],
  [
    'properties that hold themselves',
    giving({ properties: ref('a') }, { a: { b: { properties: ref('a') } } }),
    /without end/,
  ],
  [
    'a parameter whose parts double',
    api({ parameters: [{ in: 'query', name: 'a', schema: ref(0) }] }, DOUBLING),
    /20000 parts/,
  ],
  [
    'a delimiter that could backtrack',
    onBody({ ...XML, placeholderOpeningDelimiterRegex: '(?=a)(a+)+b' }),
    /lookaround/,
  ],
  [
    'bodies that are huge together',
    har(2, HUGE, [{ name: 'content-encoding', value: 'gzip' }]),
    /^\/log\/entries\/1.*too large/,
  ],
])('%s is refused', async (_name, document, message) => {
  expect(await refusalOf(document)).toMatch(message);
});

test.each([
  ['objects for a type and a format', giving({ type: NO_TEXT, format: NO_TEXT })],
  [
    'an object in an attribute',
    giving({ properties: { a: { xml: { attribute: true }, example: NO_TEXT } } }, {}, 'text/xml'),
  ],
  ['an object among chunks', har(1, { text: JSON.stringify(['ab', NO_TEXT]) })],
  ['a pattern of nested repeats', giving({ type: 'string', minLength: 9000, pattern: '^(((a+)+)+)+$' })],
  ['long strings in long lists', giving(listOf({ ...listOf({ type: 'string', minLength: 10_000 }), minItems: 50 }))],
  ['a delimiter of nested repeats', onBody({ ...XML, placeholderOpeningDelimiterRegex: '(a+)+b' })],
  ['a long path in a template', templated(`{{request.body${'.size'.repeat(40)}}}`)],
  ['many backslashes in a template', templated(`{{upper '${'\\'.repeat(300_000)}a'}}`)],
])('%s: the import stays small', async (_name, document) => {
  const server = await importing(document);
  expect((await server.text('GET /api/export')).length).toBeLessThan(1_000_000);
});

test.each(['"maximum":1e999999999', '"multipleOf":1e-999999999'])('a sample is made for %s', async (bound) => {
  const server = await start();
  const body = JSON.stringify(giving({ type: 'number', minimum: 3, BOUND: 0 })).replace('"BOUND":0', bound);
  expect(await server.status('POST /api/import', { body })).toBe(200);
  expect(await server.text('GET /mock/a')).toBe('3');
});
