// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are WireMock's placeholders
import { get, matching, multipart, onBody } from './builders.js';

const urls = (...all) => all.map((url) => [`GET ${url}`]);
const onQuery = (values, ...patterns) =>
  matching(
    urls(...values.map((q) => `/?q=${encodeURIComponent(q)}`)),
    ...patterns.map((q) => ({ queryParameters: { q } })),
  );

const REQUESTS = [
  ...matching(
    urls('/a', '/a?', '/a?x', '/a/b%20c', '/a/b/c/d', '/a/bc'),
    ...['/a?', 'a', 'http://a.test/a'].map((url) => ({ url })),
    ...['/a', '/a\\?.*'].map((urlPattern) => ({ urlPattern })),
    { urlPath: '/a?x' },
    ...['/**/d', '/a/{x}{y}', '/a/{x y}', '/a/*'].map((urlPathTemplate) => ({ urlPathTemplate })),
    ...['b c', 'b%20c'].map((equalTo) => ({ urlPathTemplate: '/a/{x}', pathParameters: { x: { equalTo } } })),
    { urlPathTemplate: '/a/{x}', pathParameters: { y: { absent: true } } },
    { urlPath: '/a', pathParameters: { x: { equalTo: '1' } } },
    { method: 'get' },
    { method: 'GET_OR_HEAD' },
  ),
  ...matching(
    [get({ cookie: 'q=a%20b' }), get({ cookie: 'q="a"' }), get({ cookie: 'q=b; q=a' }), get()],
    ...[{ equalTo: 'a b' }, { equalTo: 'a%20b' }, { equalTo: 'a' }, { or: [{ absent: true }, { equalTo: 'b' }] }].map(
      (q) => ({ cookies: { q } }),
    ),
  ),
  ...matching(
    [get({ host: 'a.test:81' }), get({ host: 'b.test', 'x-forwarded-for': '10.0.0.1', authorization: 'Basic YTpi' })],
    ...['http', 'https'].map((scheme) => ({ scheme })),
    ...['127.0.0.1', '10.0.0.1'].map((equalTo) => ({ clientIp: { equalTo } })),
    ...[{ doesNotMatch: 'a.*' }, { contains: '81' }].map((host) => ({ host })),
    { basicAuth: { username: 'a', password: 'b' } },
  ),
  ...onQuery(
    ['a', 'ab', '/a/1', '/a/1?x', '/a/1/b', '1', '{"a":1}'],
    { equalTo: 'a', contains: 'b' },
    { contains: 'b', equalTo: 'a' },
    { equalTo: 'a', comment: 'ignored' },
    { matchesPathTemplate: '/a/{id}' },
    { matchesJsonSchema: { required: ['b'] } },
    { matchesJsonSchema: { type: 'integer' } },
  ),
  ...onBody(
    ['ab', '1', '{"a":"${json-unit.other}"}', '{"a":1}', ''],
    { matchesJsonSchema: { type: 'string' } },
    {
      matchesJsonSchema: {
        type: 'object',
        required: ['a', 'a'],
        properties: { a: { type: 'integer', required: true } },
      },
    },
    { equalToJson: { a: '${json-unit.other}' } },
    { equalToJson: '{"a": 1} // one' },
  ),
  ...matching(
    [multipart(['name="a"; filename="f"', '']), multipart(['name="a"; filename="g"', '1'])],
    ...[
      { fileName: 'f' },
      { fileName: 'f', bodyPatterns: [{ anything: '' }] },
      { bodyPatterns: [{ equalTo: '' }] },
    ].map((one) => ({ multipartPatterns: [one] })),
  ),
];

const TIMES = [
  ...onQuery(
    [
      '2020-02-01T00:00:00Z',
      '2020-02-15T10:30:00+02:00',
      '2020-02-15T10:30:00',
      '2020-02',
      '2020',
      '2020-02-30',
      '2020-02-01T00:00:00+0100',
      'Sat, 01 Feb 2020 00:00:00 GMT',
      'Mon, 01 Feb 2020 00:00:00 GMT',
      'Saturday, 01-Feb-20 00:00:00 GMT',
      'Sat Feb  1 00:00:00 2020',
    ],
    { equalToDateTime: '2020-02-01T00:00:00Z' },
    { equalToDateTime: '2020-02-01T00:00:00', truncateActual: 'first day of month' },
    { before: 'now', truncateExpected: 'FIRST_DAY_OF_YEAR' },
    {
      after: 'now',
      expectedOffset: -200,
      expectedOffsetUnit: 'years',
      truncateExpected: 'first hour of day',
      applyTruncationLast: true,
    },
    { before: '-3 days' },
    { after: '2020-01-31T23:30:00Z', expectedOffset: 1, expectedOffsetUnit: 'years' },
    { before: 'tomorrow' },
  ),
  ...onQuery(
    [
      '01/02/20',
      '1/2/20',
      '20200201',
      '01 Feb 2020 01:00 PM',
      '2020-032',
      '1580515200',
      '2020-02-01 00:00:00.000001 +0000',
    ],
    ...['dd/MM/yy', 'd/M/yy', 'yyyyMMdd', 'dd MMM uuuu[ hh:mm a]', 'yyyy-DDD', 'yyyy-MM-dd HH:mm:ss.SSSSSS Z'].map(
      (actualFormat) => ({ after: '2020-01-31T00:00:00Z', actualFormat }),
    ),
  ),
];

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const XML = [
  ...onBody(
    [
      '<p:a xmlns:p="u"><p:b>x</p:b></p:a>',
      '<q:a xmlns:q="u"><q:b>x</q:b></q:a>',
      '<a xmlns="v"><b>x</b></a>',
      '<a><b>x</b></a>',
      '<p:a><p:b>x</p:b></p:a>',
      '<a><b><![CDATA[x]]></b></a>',
    ],
    ...[undefined, 'STRICT', 'LEGACY', 'NONE'].flatMap((namespaceAwareness) =>
      ['<p:a xmlns:p="u"><p:b>x</p:b></p:a>', '<a><b>x</b></a>'].map((equalToXml) => ({
        equalToXml,
        namespaceAwareness,
      })),
    ),
    { equalToXml: '<a xmlns="u"><b>x</b></a>', exemptedComparisons: ['NAMESPACE_URI'] },
    ...[
      '/a/b',
      '//b',
      '//b/text()',
      '/a[.//b]',
      '/p:a',
      '//[',
      'count(//z) > 0',
      "//*[namespace-uri()='u']",
      "/*[name()='q:a']",
      { expression: '//z', absent: true },
      { expression: 'count(//b)', equalTo: '1' },
      { expression: '//b', equalTo: '<b>x</b>\n' },
    ].map((matchesXPath) => ({ matchesXPath })),
    ...['/a', '/z:a', '/n:a'].map((matchesXPath) => ({ matchesXPath, xPathNamespaces: { n: 'u' } })),
  ),
  ...onBody(
    [
      `<a ${XSI} xmlns:q="u" xsi:type="q:T"/>`,
      `<a ${XSI} xmlns:p="v" xsi:type="p:T"/>`,
      `<a ${XSI} xsi:schemaLocation="u f"/>`,
      `<a ${XSI} xsi:nil="true"/>`,
      '<a/>',
    ],
    { equalToXml: `<a ${XSI} xmlns:p="u" xsi:type="p:T"/>` },
    { equalToXml: '<a/>' },
    { equalToXml: `<a ${XSI} xsi:schemaLocation="u g"/>`, exemptedComparisons: ['SCHEMA_LOCATION'] },
  ),
  ...onBody(
    [
      '<a k="1"><b>1</b><d/></a>',
      '<a k="1"><b>2</b><c/></a>',
      '<a k="2"><b>1</b><c/></a>',
      '<a k="1" j="1"><b>1</b><c/></a>',
      '<a j="1"><b>1</b><c/></a>',
      '<a><b>1</b><c/></a>',
      '<a k="1"><b>1</b><c/><d/></a>',
      '<a k="1"><b>1</b></a>',
      '<a k="1"><b/><c/></a>',
      '<a k="1"><b><![CDATA[1]]></b><c/></a>',
    ],
    ...[
      'ELEMENT_TAG_NAME',
      'TEXT_VALUE',
      'ATTR_VALUE',
      'ELEMENT_NUM_ATTRIBUTES',
      'ATTR_NAME_LOOKUP',
      'ELEMENT_NUM_ATTRIBUTES ATTR_NAME_LOOKUP',
      'CHILD_NODELIST_LENGTH',
      'CHILD_LOOKUP',
      'CHILD_NODELIST_LENGTH CHILD_LOOKUP',
      'NODE_TYPE',
    ].map((names) => ({ equalToXml: '<a k="1"><b>1</b><c/></a>', exemptedComparisons: names.split(' ') })),
  ),
  ...onBody(
    [
      '<a><b>2</b><b>1</b></a>',
      '<a><b>1</b><b>3</b></a>',
      '<a><b>01.02.2020</b><b>x</b></a>',
      '<a><b><![CDATA[2]]></b><b/></a>',
    ],
    { equalToXml: '<a><b>1</b><b>2</b></a>', ignoreOrderOfSameNode: true },
    { equalToXml: '<a><b>${xmlunit.isDateTime(dd.MM.yyyy)}</b><b>${xmlunit.ignore}</b></a>', enablePlaceholders: true },
    { equalToXml: '<a><b>${xmlunit.ignore}</b><b>${xmlunit.ignore}</b></a>', enablePlaceholders: true },
  ),
];

const RESPONSES = [
  { jsonBody: ['é😀'] },
  { jsonBody: 1, base64Body: 'YQ==' },
  { body: 'plain', transformers: ['unknown'] },
  { base64Body: 'e3tyZXF1ZXN0Lm1ldGhvZH19', transformers: ['response-template'] },
  {
    body: '{{request.method}}',
    transformers: ['response-template'],
    chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 2 },
  },
  { status: -1, fixedDelayMilliseconds: -5 },
  { delayDistribution: { type: 'uniform', lower: 5, upper: 1 } },
  { fixedDelayMilliseconds: 1, delayDistribution: { type: 'lognormal', median: 1, sigma: 9, maxValue: 2 } },
  { proxyBaseUrl: 'nowhere' },
].map((response) => ({ mappings: [{ request: {}, response }], requests: [['GET /']] }));

export const MATCHER_OPTIONS = [...REQUESTS, ...TIMES, ...XML, ...RESPONSES];
