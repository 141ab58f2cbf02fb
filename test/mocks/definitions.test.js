import { expect, test } from 'vitest';
import { allOf, anyOf, rule } from '../support/rules.js';
import { start } from '../support/server.js';

const withRule = (matchRule) => ({ matchRule, response: {} });
const withResponse = (response) => ({ route: '/x', response });
const withRoute = (route) => ({ route, response: {} });
const withFields = (fields) => ({ route: '/x', response: {}, ...fields });
const manyPaths = anyOf(...Array.from({ length: 65 }, (_, i) => rule('pathPrefixEquals', `/${i}`)));

test.each([
  [[], '', /must be an object/],
  [{ response: {} }, '/matchRule', /"route" or "matchRule" is required/],
  [{ route: '/x' }, '/response', /required/],
  [{ route: '/x', respnse: {} }, '/respnse', /"response"/],
  [withFields({ Response: {} }), '/Response', /twice/],
  [withFields({ tiems: 1 }), '/tiems', /"times"/],
  [withFields({ ttl_ms: 1 }), '/ttl_ms', /"ttlMs"/],
  [withFields({ ttl: 1 }), '/ttl', /"ttlMs"/],
  [withFields({ method: 'GET' }), '/method', /"route"/],
  [withFields({ status: 404 }), '/status', /"statusCode"/],
  [withFields({ times: 0 }), '/times', /at least 1/],
  [withFields({ priority: 0.5 }), '/priority', /whole number/],
  [withFields({ scenario: { name: 's', nextState: 'a' } }), '/scenario/nextState', /"next"/],
  [withResponse({ status: 404 }), '/response/status', /"statusCode"/],
  [withResponse({ body: '' }), '/response/body', /"content"/],
  [withResponse({ times: 1 }), '/response/times', /beside "response"/],
  [withResponse({ statusCode: 101 }), '/response/statusCode', /from 200 to 999/],
  [{ route: '/x', Response: { StatusCode: '200' } }, '/Response/StatusCode', /whole number, not "200"/],
  [withResponse({ headers: { 'a/b': 'c' } }), '/response/headers/a~1b', /name/],
  [withResponse({ headers: { a: ['b', 'c\r\nd: e'] } }), '/response/headers/a/1', /line break/],
  [withResponse({ headers: { a: null } }), '/response/headers/a', /a string, a number, a boolean or a list/],
  [withResponse({ headers: { Trailer: 'a' } }), '/response/headers/Trailer', /remove/],
  [withResponse({ headers: { 'Transfer-Encoding': 'gzip' } }), '/response/headers/Transfer-Encoding', /chunked/],
  [withRoute('GET'), '/route', /path is missing/],
  [withRoute('GET|PUT /x'), '/route', /one method/],
  [withRoute('GET PUT /x'), '/route', /one method/],
  [withRule(rule('pathPattern', '/x?a=1')), '/matchRule/value', /queryEquals/],
  [withRule(rule('pathPattern', 'https://a.test/x')), '/matchRule/value', /path alone/],
  [withRoute('/a/*/b'), '/route', /last segment/],
  [withRoute('/{a}{b}'), '/route', /no text between/],
  [withRoute('/{a'), '/route', /unpaired brace/],
  [withRoute('/{id:[0-9]+}'), '/route', /paramMatches/],
  [withRoute('/a'.repeat(513)), '/route', /512 segments/],
  [withRule(allOf(allOf(), allOf(rule('methodEqual', 'GET')))), '/matchRule/rules/1/rules/0/type', /"methodEquals"/],
  [withRule(rule('constructor')), '/matchRule/type', /unknown rule type/],
  [withRule({ value: 'a' }), '/matchRule/type', /required/],
  [withRule({ type: 'not', rules: [] }), '/matchRule/rules', /"rule"/],
  [withRule(allOf('a')), '/matchRule/rules/0', /must be an object/],
  [withRule(allOf(manyPaths, manyPaths)), '/matchRule', /4096/],
  [withRule(rule('pathEquals', 1)), '/matchRule/value', /must be a string/],
  [withRule(rule('headerEquals', 'a')), '/matchRule/name', /required/],
  [withRule(rule('headerEquals', 'a', { name: 'a', ignorecase: true })), '/matchRule/ignorecase', /"ignoreCase"/],
  [withRule(rule('headerExists', false, { name: 'a' })), '/matchRule/value', /"not"/],
  [withRule(rule('bodyEquals')), '/matchRule/value', /"base64"/],
  [withRule(rule('bodyEquals', 'a', { base64: 'YQ==' })), '/matchRule/base64', /not both/],
  [withRule({ type: 'bodyEquals', base64: 'a!' }), '/matchRule/base64', /base64/],
  [withRule(rule('contentTypeEquals', 'jsno')), '/matchRule/value', /json, xml/],
  [withRule(rule('pathMatches', '^/a/(b')), '/matchRule/value', /regex: missing closing \)/],
  [withRule(rule('bodyMatches', '\\h')), '/matchRule/value', /regex/],
  [withRule(rule('bodyMatches', '(?=a)\\h')), '/matchRule/value', /regex/],
  [withRule(rule('jsonRequestPayloadPropertyEquals', 1, { property: 'a[b' })), '/matchRule/property', /"\[b"/],
  [withRule(rule('jsonPathEquals', 1, { expression: 'a.b' })), '/matchRule/expression', /start with "\$"/],
  [withRule(rule('jsonPathEquals', 1, { expression: '$[' })), '/matchRule/expression', /JSONPath/],
  [withRule(rule('jsonPathEquals', 1, { expression: '$[?match(@, "(")]' })), '/matchRule/expression', /closing/],
  [withRule(rule('xpathEquals', 1, { expression: '//a[' })), '/matchRule/expression', /XPath/],
  [withRule(rule('xpathEquals', 1, { expression: '//b[nope()]' })), '/matchRule/expression', /nope/],
  [withRule(rule('xpathEquals', 1, { expression: '//b/s:a' })), '/matchRule/expression', /"namespaces"/],
  [withRule(rule('xpathEquals', 1, { expression: '/a/up::b' })), '/matchRule/expression', /axis/],
  [withRule(rule('xmlEquals', '<a>')), '/matchRule/value', /XML/],
  [withRule(rule('jsonSchema', { items: { type: 'strng' } })), '/matchRule/value/items/type', /"string"\?/],
  [withRule(rule('jsonSchema', { $ref: 'other.json' })), '/matchRule/value', /other.json/],
  [withRule(rule('jsonSchema', { pattern: '(' })), '/matchRule/value', /closing/],
  [withRule(rule('jsonSchema', { $async: true })), '/matchRule/value/$async', /remove/],
  [withRule(rule('jsonSchema', { $schema: 'draft-04' })), '/matchRule/value/$schema', /draft-07/],
])('a mistake is located, and the old mock stays (%#)', async (definition, pointer, message) => {
  const server = await start();
  await server.mock('old', { route: '/x' });
  const { status, json } = await server.register('old', definition);
  expect([status, json.errors]).toEqual([400, [{ pointer, message: expect.stringMatching(message) }]]);
  expect(await server.text('GET /mock/x')).toBe('old');
});

test.each([
  [withFields({ 'żó\r\nłw': 1 }), /^\/\\u017c\\u00f3\\u000d\\u000a.*is ignored$/],
  [withFields(Object.fromEntries(Array.from({ length: 999 }, (_, i) => [`k${i}`, 1]))), /and 989 more warnings$/],
  [withRule(rule('pathEquals', '/a?b=1')), /queryEquals/],
  [withRule(rule('pathMatches', '^users')), /starts with "\/"/],
  [withRule(rule('methodEquals', 'GET, PUT')), /anyOf/],
  [withRule(rule('paramEquals', '1', { name: 'id' })), /captures "id"/],
  [withRule(rule('jsonEquals', '{"a":1}')), /give the JSON itself/],
  [withRule(rule('jsonSchema', { requird: [] })), /requird/],
])('what is legal but looks wrong gets a warning (%#)', async (definition, warning) => {
  const server = await start();
  expect(await server.mock('a', definition)).toMatch(warning);
});

test('two schemas may have the same $id', async () => {
  const server = await start();
  for (const type of ['string', 'number'])
    await server.mock(type, { matchRule: rule('jsonSchema', { $id: 'urn:a:b', type }) });
  expect([await server.text('POST /mock', { body: '1' }), await server.text('POST /mock', { body: '""' })]).toEqual([
    'number',
    'string',
  ]);
});
