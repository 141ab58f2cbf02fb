// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are WireMock's placeholders
import { FORM, get, matching, multipart, onBody, post } from './builders.js';

const URLS = matching(
  [
    '/a',
    '/a/',
    '/A',
    '/ab',
    '/a/1',
    '/a/1/',
    '/a/1/b',
    '/a/1.json',
    '/a?x=1&y=2',
    '/a?y=2&x=1',
    '/a@b',
    '/a%40b',
    '/a:b',
  ].map((url) => [`GET ${url}`]),
  ...['/a', '/a?x=1&y=2', '/a@b'].map((url) => ({ url })),
  ...['/a', '/a%40b', '/a:b'].map((urlPath) => ({ urlPath })),
  ...['/a\\?.*', '/a|/ab', '.*y=2'].map((urlPattern) => ({ urlPattern })),
  ...['/a', '^/a/?$', '/a/\\p{Digit}+', '(?i)/a', '/a(?!/1$).*', '/[\\p{Alpha}@]+'].map((urlPathPattern) => ({
    urlPathPattern,
  })),
  ...['/a/{id}', '/a/{id}.json', '/a/**'].map((urlPathTemplate) => ({ urlPathTemplate })),
  { urlPathTemplate: '/a/{id}', pathParameters: { id: { matches: '\\d' } } },
  { url: '/a', urlPath: '/ab' },
);

const VALUE_MATCHERS = [
  { equalTo: '1' },
  { equalTo: '' },
  { equalTo: 'A', caseInsensitive: true },
  { contains: '1' },
  { doesNotContain: '1' },
  { matches: '.*' },
  { matches: '1|2' },
  { doesNotMatch: '1' },
  { absent: true },
  { not: { equalTo: '1' } },
  { or: [{ absent: true }, { equalTo: '1' }] },
  { and: [{ contains: '1' }, { contains: '2' }] },
  { anything: 'anything' },
  { equalToJson: '{"a": 1}' },
];
const SEVERAL = [
  { hasExactly: [{ equalTo: '1' }, { matches: '\\d' }] },
  { includes: [{ equalTo: '1' }, { contains: '2' }] },
];
const VALUES = [[], [''], ['1'], ['2'], ['a'], ['1', '2'], ['1', '1'], ['1', '2', '3'], ['12'], ['{"a":1}']];
const asQuery = (values) => values.map((one) => `q=${encodeURIComponent(one)}`).join('&');

const NAMED = [
  ...matching(
    VALUES.map((values) => [`GET /?${asQuery(values)}`]),
    ...[...VALUE_MATCHERS, ...SEVERAL].map((q) => ({ queryParameters: { q } })),
  ),
  ...matching(
    VALUES.map((q) => get(q.length > 0 ? { q } : {})),
    ...[...VALUE_MATCHERS, ...SEVERAL].map((q) => ({ headers: { Q: q } })),
  ),
  ...matching(
    [get(), get({ cookie: 'q=1' }), get({ cookie: 'q=2; r=1' })],
    ...[{ equalTo: '1' }, { doesNotMatch: '1' }, { absent: true }].map((q) => ({ cookies: { q } })),
  ),
  ...matching([post('q=1', FORM), post('q=2', FORM), post('q=1'), multipart(['name="q"', '1'])], {
    formParameters: { q: { equalTo: '1' } },
  }),
  ...matching([get(), get({ authorization: 'Basic YTpi' }), get({ authorization: 'Basic YTpj' })], {
    basicAuthCredentials: { username: 'a', password: 'b' },
  }),
  ...matching(
    [get({ host: 'a.test:81' }), get({ host: 'a.test' }), get({ host: 'b.test:81' })],
    { host: { equalTo: 'a.test' }, port: 81 },
    { port: 80 },
  ),
  ...matching([['GET /'], ['PUT /']], { method: 'ANY' }, { method: 'PUT' }, {}),
  ...matching(
    [
      '2020-01-01T12:00:00Z',
      '2020-01-01T12:00:00%2B02:00',
      '2020-01-02',
      '2999-01-01T00:00:00',
      '02/01/2020',
      'never',
    ].map((q) => [`GET /?q=${q}`]),
    ...[
      { after: '2020-01-01T11:00:00Z' },
      { equalToDateTime: '2020-01-01T12:00:00' },
      { before: 'now' },
      { after: 'now +3 days' },
      { after: '2020-01-01T00:00:00Z', actualFormat: 'dd/MM/yyyy' },
    ].map((q) => ({ queryParameters: { q } })),
  ),
];

const DOCUMENTS = [
  {},
  { a: null },
  { a: '' },
  { a: false },
  { a: [] },
  { a: {} },
  { a: [1, 2] },
  { a: 1 },
  { a: '1' },
  { a: 'x1' },
  { a: { b: 1 } },
  { a: [{ b: 1 }, { b: 2 }] },
  [{ a: 1 }],
  'x',
  '',
];

const JSON_BODIES = [
  ...onBody(['', '1', '12', '1\n2', 'a', '{"a":1}'], ...VALUE_MATCHERS, { matches: '1.2' }, { binaryEqualTo: 'YQ==' }),
  ...onBody(
    [
      { a: [1, 2] },
      { a: [2, 1] },
      { a: [1, 2, 3] },
      { a: [1, 3, 2] },
      { a: [1, 2], b: 1 },
      { a: [1] },
      '{"a": [1.0, 2]}',
    ],
    ...[
      {},
      { ignoreArrayOrder: true },
      { ignoreExtraElements: true },
      { ignoreArrayOrder: true, ignoreExtraElements: true },
    ].map((options) => ({ equalToJson: { a: [1, 2] }, ...options })),
    { equalToJson: "{'a': [1, 2]}" },
  ),
  ...onBody(
    DOCUMENTS,
    ...['ignore}', 'ignore-element}', 'any-string}', 'any-number}', 'any-boolean}', 'regex}[0-9]'].map((rest) => ({
      equalToJson: { a: `\${json-unit.${rest}` },
    })),
    { matchesJsonSchema: { type: 'object', required: ['a'], properties: { a: { type: 'integer' } } } },
    {
      matchesJsonSchema: '{"type": "object", "properties": {"a": {"minimum": 1, "exclusiveMinimum": true}}}',
      schemaVersion: 'V4',
    },
    ...[
      ...[
        '$.a',
        'a',
        '$..a',
        '$.a[*]',
        '$.a[1]',
        '$.a[-1:]',
        "$['a']['b']",
        "$.['a'].['b']",
        '$..[?(@.b == 1)]',
        '$.[?(@.a)]',
        '$.a[?(@ == 1)]',
        '$.a[?(@.b > 1)]',
        '$.a[?(@.b == 1)].b',
      ],
      ...[
        '== 1',
        "== '1'",
        '!= 1',
        '== null',
        '== false',
        '=~ /x?1/',
        '=~ /X1/i',
        "in [1, 'x1']",
        'nin [1]',
        'size 2',
        'anyof [2, 3]',
        "contains 'x'",
      ].map((test) => `$[?(@.a ${test})]`),
      ...[
        '@.a.size() == 2',
        '!@.a',
        '@.a[0] == 1 && @.a[1] == 2',
        "@.a == 'x1' || (@.a.b >= 1)",
        "@.['a'] =~ /-?(\\d*\\.\\d+|\\d+)/",
        '2 in @.a',
      ].map((test) => `$[?(${test})]`),
      ...[
        { equalTo: '1' },
        { equalTo: 'false' },
        { absent: true },
        { matches: '.*' },
        { contains: '1' },
        { doesNotMatch: '1' },
        { equalToJson: '[1, 2]' },
        { equalToJson: { b: 1 } },
        { matchesJsonPath: '$.b' },
      ].map((inner) => ({ expression: '$.a', ...inner })),
      { expression: '$.a[*]', equalTo: '1' },
      { expression: '$.a[*].b', equalToJson: '[1, 2]' },
      { expression: '$.a.length()', equalTo: '2' },
    ].map((matchesJsonPath) => ({ matchesJsonPath })),
  ),
  ...onBody(
    ['{"a": 5.0}', '{"a": 5.00}', '{"a": 5}', '{"a": 5.50}', '{"a": "{\\"b\\": 1}"}'],
    ...[{ equalTo: '5.0' }, { equalTo: '5.5' }, { matches: '\\d+' }, { equalToJson: { b: 1 } }].map((inner) => ({
      matchesJsonPath: { expression: '$.a', ...inner },
    })),
    { matchesJsonPath: '$[?(@.a =~ /\\d+\\.\\d/)]' },
    { matchesJsonSchema: { properties: { a: { type: 'string', format: 'email' } } } },
  ),
  ...onBody(
    [{}, { a: [] }, { a: [{ b: 'x' }], c: [{ b: 'x' }] }, { a: [{ b: 'y' }] }],
    ...["'x' in @.a[*].b", "@.a[*].b contains 'x'", '@.a == []', '@.a == @.c', "@.a[?(@.b == 'y')] empty false"].map(
      (test) => ({ matchesJsonPath: `$[?(${test})]` }),
    ),
  ),
  ...matching(
    ['ab', 'a', '2020-01-01T00:00:00+01:00'].map((q) => [`GET /?q=${q}`]),
    ...[
      { matchesJsonSchema: { type: 'string', minLength: 2 } },
      { equalTo: '2020-01-01T00:00:00+01:00' },
      { before: 'now' },
    ].map((q) => ({ queryParameters: { q } })),
  ),
];

const XML = [
  '<a><b>1</b><c x="1">2</c></a>',
  '<a>\n<c x="1">2</c><b>1</b></a>',
  '<a xmlns="u"><b>1</b><c x="1">2</c></a>',
  '<a><b/><c x="1">2</c></a>',
  '<a><b><d/></b><c x="z">2</c></a>',
  '<a><b>1</b><c x="1">323</c></a>',
  '<a><b>1</b></a>',
  'no XML',
];

const XML_BODIES = [
  ...onBody(
    XML,
    { equalToXml: XML[0] },
    { equalToXml: '<p:a xmlns:p="u"><p:b>1</p:b><p:c x="1">2</p:c></p:a>' },
    {
      equalToXml: '<a><b>${xmlunit.ignore}</b><c x="${xmlunit.isNumber}">${xmlunit.matchesRegex(2)}</c></a>',
      enablePlaceholders: true,
    },
    {
      equalToXml: '<a><b>[[xmlunit.ignore]]</b></a>',
      enablePlaceholders: true,
      placeholderOpeningDelimiterRegex: '\\[\\[',
      placeholderClosingDelimiterRegex: ']]',
    },
    { matchesXPath: '/q:a/q:b', xPathNamespaces: { q: 'u' } },
    ...[
      '/a/c',
      '//b[text()=1]',
      '/a[count(*)=1]',
      { expression: '//b/text()', equalTo: '1' },
      { expression: '//c/@x', matches: '\\d' },
      { expression: '//b', contains: '<d' },
      { expression: '//b', equalToXml: '<b>1</b>' },
    ].map((matchesXPath) => ({ matchesXPath })),
  ),
  ...onBody(['<p:a xmlns:p="u"><p:b/></p:a>'], { matchesXPath: '/a/b' }, { equalToXml: '<a><b/></a>' }),
  ...onBody(['<a><b>1</b><b>2</b></a>', '<a><b>2</b><b>1</b></a>'], { equalToXml: '<a><b>1</b><b>2</b></a>' }),
  ...matching(
    [
      multipart(['name="a"', '1']),
      multipart(['name="b"', '1']),
      multipart(['name="a"', '2'], ['name="b"', '1']),
      multipart(['name="a"; filename="f"', '1']),
      post('1'),
    ],
    ...[
      {},
      { matchingType: 'ALL' },
      { name: 'a' },
      { headers: { 'Content-Disposition': { contains: 'name="a"' } } },
    ].map((more) => ({ multipartPatterns: [{ bodyPatterns: [{ equalTo: '1' }], ...more }] })),
  ),
];

const stub = (request, body, more) => ({ request, response: { body }, ...more });
const step = (requiredScenarioState, newScenarioState) =>
  stub({}, requiredScenarioState, { scenarioName: 's', requiredScenarioState, newScenarioState });

const ORDER = [
  { mappings: [stub({ url: '/a' }, 'exact'), stub({ urlPattern: '.*' }, 'later')], requests: [['GET /a']] },
  {
    mappings: [stub({}, 'one', { priority: 1 }), stub({ url: '/a' }, 'usual'), stub({}, 'nine', { priority: 9 })],
    requests: [['GET /a']],
  },
  { mappings: [step('Started', 'start'), step('start', 'last'), step('last')], requests: Array(4).fill(['GET /']) },
  ...[
    { status: 201, jsonBody: { a: ['é', null] } },
    { base64Body: 'YQ==' },
    { body: 'a', jsonBody: 1 },
    { body: '{{kept}}' },
    { body: 'abcde', chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 20 } },
    { fault: 'EMPTY_RESPONSE' },
    { fault: 'MALFORMED_RESPONSE_CHUNK' },
  ].map((response) => ({ mappings: [{ request: {}, response }], requests: [['GET /']] })),
];

export const MATCHERS = [...URLS, ...NAMED, ...JSON_BODIES, ...XML_BODIES, ...ORDER];
