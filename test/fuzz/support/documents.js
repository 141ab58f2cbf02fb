// Valid documents that use most of what the importers read, for the fuzzer to damage.
import { gzipSync } from 'node:zlib';
import { NOCK_CASES } from '../../support/nock-cases.js';
import { answersTo } from '../../support/wiremock-cases.js';

// Each is `{document, requests}`, with requests that its mocks may match.

export const NOCK = NOCK_CASES.map(([, document, requests]) => ({
  document,
  requests: requests.map(([line, options]) => [line.replace(':81', ''), options]),
}));

export const WIREMOCK = [];
await answersTo(
  (mappings) => WIREMOCK.push({ document: { mappings }, requests: [] }),
  async (...request) => WIREMOCK.at(-1).requests.push(request),
);
const RICH_STUB = {
  id: 'a',
  priority: 2,
  request: { method: 'GET', host: { contains: '1' }, basicAuthCredentials: { username: 'a', password: 'a' } },
  response: {
    body: 'abcd',
    headers: { a: ['1', '2'] },
    delayDistribution: { type: 'lognormal', median: 1, sigma: 0.1 },
    chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 2 },
  },
};
const RICH_REQUESTS = [['GET /', { headers: { authorization: 'Basic YTph' } }]];
WIREMOCK.push(...Array(10).fill({ document: RICH_STUB, requests: RICH_REQUESTS }));

const lines = (headers) => Object.entries(headers).map(([name, value]) => ({ name, value }));
const FORM = 'application/x-www-form-urlencoded';
const exchange = (postData, content, headers = {}) => ({
  startedDateTime: '2020-01-01T00:00:00Z',
  request: { method: 'POST', url: 'https://a.test/a?a=1', headers: lines({ soapaction: 'a' }), postData, bodySize: 3 },
  response: { status: 200, statusText: 'OK', headers: lines(headers), content },
});
const zipped = JSON.stringify([gzipSync('text').toString('hex')]);

export const HAR = [
  exchange({ mimeType: 'application/json', text: '{"a":1}' }, { text: '{"b":1}', mimeType: 'application/json' }),
  exchange({ mimeType: FORM, params: [{ name: 'a', value: '1' }] }, { text: '/wA=', encoding: 'base64', size: 2 }),
  exchange({ mimeType: FORM, text: 'a=1' }, { text: zipped, _isBinary: true }, { 'content-encoding': 'gzip' }),
  exchange(undefined, { text: 'é' }, { 'content-type': 'text/html; charset=iso-8859-1', 'set-cookie': 'a=1\nb=2' }),
].map((entry) => ({
  document: { log: { entries: [entry, entry] } },
  requests: ['{"a":1}', 'a=1'].map((body) => [
    'POST /a?a=1',
    { body, headers: { soapaction: 'a', 'content-type': FORM } },
  ]),
}));

const ref = (name) => ({ $ref: `#/definitions/${name}` });
const object = (properties, more) => ({ type: 'object', properties, ...more });
const SCHEMAS = [
  { type: 'integer', minimum: 1, exclusiveMinimum: true, maximum: 90, multipleOf: 7, nullable: true },
  { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.5, default: 0.25 },
  { type: 'string', pattern: '^[a-z]{2}(-\\d+)?$', minLength: 2, maxLength: 9 },
  { type: 'array', items: { type: 'string', format: 'date' }, minItems: 2, maxItems: 3, uniqueItems: true },
  { prefixItems: [{ const: 1 }, { enum: ['a', null] }], contains: { type: 'integer' }, xml: { wrapped: true } },
  object({ a: { type: 'integer', xml: { attribute: true } }, next: ref('A') }, { required: ['a'], example: { a: 1 } }),
  { allOf: [ref('B'), object({ a: { maximum: 5, enum: [1, 2] } }, { required: ['a'] }), { minProperties: 1 }] },
  { oneOf: [ref('B'), ref('C')], discriminator: { propertyName: 'kind', mapping: { b: '#/definitions/B' } } },
  { additionalProperties: { type: 'boolean' }, not: { required: ['b'] }, dependentRequired: { a: ['c'] } },
];
const BASES = {
  B: object({ kind: { type: 'string' }, a: { enum: [1], readOnly: true } }, { required: ['kind'] }),
  C: { allOf: [ref('A'), object({ c: { type: 'string', writeOnly: true } })] },
};
const responses = (body) => ({ 200: { ...body, headers: { 'x-a': { schema: { type: 'integer' } } } }, default: {} });

function openApi(version, schema) {
  const examples = { one: { value: { a: 1 } } };
  const content = { 'application/json': { schema: ref('A') }, 'application/xml': { schema: ref('A'), examples } };
  const post = {
    parameters: [{ in: 'query', name: 'a', schema: ref('A'), explode: false }],
    requestBody: { content: { 'application/json': { schema: ref('A') }, [FORM]: { schema: ref('A') } } },
    responses: responses({ content }),
  };
  const servers = [{ url: '/{v}', variables: { v: { default: 'a' } } }];
  return { openapi: version, servers, paths: { '/{id}': { post } }, definitions: { A: schema, ...basesOf(schema) } };
}

function swagger(schema) {
  const parameters = [
    { in: 'path', name: 'id', type: 'array', items: { type: 'integer' }, collectionFormat: 'pipes', required: true },
    { in: 'body', name: 'body', schema: ref('A') },
  ];
  const post = { produces: ['application/xml'], parameters, responses: responses({ schema: ref('A') }) };
  return {
    swagger: '2.0',
    basePath: '/a',
    paths: { '/{id}': { post } },
    definitions: { A: schema, ...basesOf(schema) },
  };
}

const basesOf = (schema) => (schema.allOf || schema.oneOf ? BASES : {});
const OPERATION_REQUESTS = [
  ['POST /a/1', {}],
  ['POST /a/1?a=14', { body: '{"a":1}', headers: { 'content-type': 'application/json', prefer: 'code=404' } }],
  ['POST /a/x?a=1,2', { body: 'a=1', headers: { 'content-type': FORM, accept: 'application/xml' } }],
];

export const OPENAPI = SCHEMAS.flatMap((schema, index) =>
  [openApi(index % 2 === 0 ? '3.0.3' : '3.1.0', schema), swagger(schema)].map((document) => ({
    document,
    requests: OPERATION_REQUESTS,
  })),
);

const MOCK = { id: 'a', route: 'GET /a', times: 2, responses: [{ json: { a: 1 } }, { content: 'b' }] };
export const NATIVE = [MOCK, [MOCK], { mocks: [MOCK, { route: '/*', response: {} }] }].map((document) => ({
  document,
  requests: [['GET /a']],
}));
