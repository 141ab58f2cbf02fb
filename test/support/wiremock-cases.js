// Mappings and requests. `test/golden/wiremock.txt` has what WireMock answers to them: the usual suite holds Mockport
// against that file, and `npm run test:peers` holds WireMock itself against it.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are WireMock's placeholders

const post = (body, headers) => ['POST /', { body: typeof body === 'string' ? body : JSON.stringify(body), headers }];
const get = (headers) => ['GET /', { headers }];
const matching = (requests, ...patterns) =>
  patterns.map((request) => ({ mappings: [{ request, response: { body: 'hit' } }], requests }));
const onBody = (bodies, ...patterns) =>
  matching(
    bodies.map((body) => post(body)),
    ...patterns.map((one) => ({ bodyPatterns: [one] })),
  );
const multipart = (...parts) =>
  post(
    `${parts.map(([disposition, text]) => `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${text}\r\n`).join('')}--b--\r\n`,
    {
      'Content-Type': 'multipart/form-data; boundary=b',
    },
  );
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };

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

const ASKED = [
  'POST /a/b-c?q=1&q=2&r=x+y',
  {
    headers: { 'X-A': '<v>', Cookie: 'c=1', Host: 'a.test:81' },
    body: '{"a":{"b":[1,2.5,"x"]},"s":"q<","n":null,"o":[{"k":1},{"k":2}]}',
  },
];
const templated = (request, ...responses) =>
  responses.map((one) => ({
    mappings: [
      {
        request: { urlPathTemplate: '/{first}/{second}' },
        response: {
          ...(typeof one === 'string' ? { body: one } : one),
          transformers: ['response-template'],
          transformerParameters: { p: { q: 'P' } },
        },
      },
    ],
    requests: [request],
  }));

const TEMPLATES = [
  ...templated(
    ASKED,
    '{{request.url}} {{request.path}} {{request.path.[1]}} {{request.path.0}} {{request.path.first}} {{request.requestLine.pathSegments.[0]}} {{request.method}} {{request.scheme}} {{request.host}} {{request.port}}',
    '{{request.query.q}} {{request.query.q.1}} {{request.query.q.last}} {{request.query.r}} {{request.query.none}}|{{#each request.query.q}}{{this}},{{/each}} {{size request.query.q}}',
    '{{request.headers.x-a}} {{{request.headers.[X-A]}}} {{request.cookies.c}} {{request.body}} {{parameters.p.q}} {{unknown}}|\\{{kept}}',
    [
      '$.a.b',
      '$.a.b[1]',
      '$.s',
      '$.n',
      '$.none',
      '$.o',
      '$.o.length()',
      's',
      '$.o[?(@.k == 2)].k',
      "$.none' default='d",
    ]
      .map((path) => `{{jsonPath request.body '${path}'}}`)
      .join('|'),
    "{{#each (jsonPath request.body '$.o') as |item|}}{{jsonPath item '$.k'}}{{item.k}}{{k}}{{request.method}}{{@index}}{{#unless @last}},{{/unless}}{{/each}}",
    "{{#assign 'v'}}<{{request.method}}>{{/assign}}{{v}} {{val request.query.no or='d'}} {{val 1 assign='z'}}{{z}} {{parseJson request.body 'j'}}{{j.a.b.[0]}}{{#each j.o}}{{k}}{{v}}{{/each}}",
    "{{#assign 'id'}}{{randomValue type='UUID'}}{{/assign}}{{#eq id id}}once{{/eq}} {{size (randomValue length=9 type='NUMERIC')}} {{randomInt lower=1 upper=2}} {{pickRandom 'a' 'a'}}",
    "{{math 1 '+' 2}} {{math 7 '/' 2}} {{math '7.50' '/' 2}} {{math '7' '%' 2}} {{math 2 'x' 3}}",
    "{{#eq 'a' 'b'}}y{{else}}n{{/eq}} {{#neq 1 2}}y{{/neq}} {{#contains request.url 'a'}}y{{/contains}} {{#if (matches 'ab' 'a.')}}y{{/if}} {{#if request.query.no}}a{{else if request.query.q}}b{{/if}}",
    "{{base64 'a'}} {{base64 'YQ==' decode=true}} {{base64 'a' padding=false}} {{#base64}}a{{/base64}} {{urlEncode 'a b/*~'}} {{urlEncode 'a+b%2F' decode=true}} {{#trim}} a {{/trim}} {{upper 'a'}} {{capitalize 'ab cd'}}",
    "{{substring 'abcd' 1 3}} {{replace 'a\"a' '\"' 'x'}} {{regexExtract 'ab12' '\\d+'}} {{regexExtract 'ab12' '([a-z]+)([0-9]+)' 'p'}}{{p.1}} {{regexExtract 'a' 'b' default='d'}} {{#each (range 1 3)}}{{this}}{{/each}} {{join 'a' 'b' '-'}}",
    "{{date (parseDate '2020-01-02T03:04:05Z') offset='-1 days'}} {{dateFormat (parseDate '02/01/2020' format='dd/MM/yyyy') format='EEE, d MMM yy h a z Z'}} {{date (parseDate '2020-07-01T00:00:00Z') timezone='Australia/Sydney' format='HH:mm XXX'}}",
    "{{#assign 't'}}0{{/assign}}{{#each (jsonPath request.body '$.o')}}{{#assign 't'}}{{math t '+' k}}{{/assign}}{{/each}}{{t}} {{#trim}} {{#if t}}yes{{/if}} {{/trim}}",
    "{{#arrayJoin ',' (jsonPath request.body '$.o') as |i|}}{{i.k}}{{/arrayJoin}} {{#each (jsonPath request.body '$.o')}}{{#each (range 1 2)}}{{k}}{{/each}}{{/each}}",
    "{{math (jsonPath request.body '$.none') '+' 1}} {{#eq (jsonPath request.body '$.none') ''}}empty{{/eq}} {{capitalizeFirst 'ab cd'}} {{parseJson request.body 'j'}}{{j.o.size}}",
    "{{date (parseDate '2020-02-03T04:05:06.078Z') format='epoch' offset='-2 DAYS'}} {{date (parseDate '2020-02-03T00:05:06Z') format='DD kk'}} {{#matches (date now format='yyyy') '2...'}}now{{/matches}}",
    'a\n  {{#if true}}\n b\n  {{/if}}\nc {{~request.method}} d',
    { jsonBody: { a: "{{jsonPath request.body '$.s'}}", b: { c: ['{{request.query.q}}'] } } },
    {
      body: '{"o": {{jsonPath request.body \'$.o\'}}, "s": "{{jsonPath request.body \'$.s\'}}" }',
      headers: { 'Content-Type': 'application/json' },
    },
  ),
  ...templated(
    ['POST /a/b', { body: '<s:Envelope xmlns:s="u"><s:Body><a x="1"><b>1&amp;</b><b>2</b></a></s:Body></s:Envelope>' }],
    "{{soapXPath request.body '/a/b/text()'}}|{{xPath request.body '//a/@x'}}|{{xPath request.body '//z'}}|{{soapXPath request.body 'a/@x'}}|{{#each (xPath request.body '//a') as |n|}}{{n.name}}{{n.attributes.x}}{{/each}}{{#each (xPath request.body '//b') as |n|}}{{n.text}}{{/each}}",
  ),
  ...templated(
    ['POST /a/b', { body: 'a=x+y&b=1&b=2', headers: FORM }],
    "{{formData request.body 'f' urlDecode=true}}{{f.a}} {{f.b.[1]}} {{formData request.body 'g'}}{{g.a}}",
  ),
];

/**
 * One paragraph for each case. `load` replaces all mappings, and `send` gives `{status, text}`, with no status for a miss.
 */
export async function answersTo(load, send) {
  const paragraphs = [];
  for (const { mappings, requests } of [...URLS, ...NAMED, ...JSON_BODIES, ...XML_BODIES, ...ORDER, ...TEMPLATES]) {
    await load(mappings);
    const answers = [];
    for (const request of requests) {
      const { status, text } = await send(...request).catch(() => ({ status: 'broken', text: '' }));
      answers.push(status === undefined ? '.' : text === 'hit' ? 'Y' : `${status} ${JSON.stringify(text)} `);
    }
    const shown = mappings.map(({ request, response }) =>
      response.body === 'hit' ? request : (response.body ?? response),
    );
    paragraphs.push(`${JSON.stringify(shown).slice(1, -1)}\n  ${answers.join('').trim()}\n`);
  }
  return paragraphs.join('');
}
