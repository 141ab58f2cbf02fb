import { expect, test, vi } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';

const BODY =
  '{"n":2,"zero":0.0,"big":9007199254740993,"price":0.10,"items":[{"id":"a","size":1},{"id":"b","size":2}],"none":null}';
const HOSTILE = 'a"b\\<c>&\'\r\nX: 1\0 {{request.method}} ż';

async function answerTo(response, request = {}, url = '/t/7?q=x&many=1&many=2') {
  const server = await start();
  await server.mock('t', { route: '/t/:id', response: { template: true, ...response } });
  return { ...(await server.send(`POST /mock${url}`, request)), port: server.port };
}

const render = async (content, request) => (await answerTo({ content }, request)).text;

test('a template sees the request', async () => {
  const fields = [
    'method',
    'path',
    'url',
    'baseUrl',
    'params.id',
    'query.q',
    'query.many',
    'headers.X-One',
    'cookies.c',
    'body',
    'form.f',
    'json',
  ];
  const headers = { 'x-one': 'h', cookie: 'c=k', 'content-type': 'application/x-www-form-urlencoded' };
  const { text, port } = await answerTo(
    { content: fields.map((field) => `{{request.${field}}}`).join('|') },
    { headers, body: 'f=a+b' },
  );
  expect(text).toBe(`POST|/t/7|/t/7?q=x&many=1&many=2|http://127.0.0.1:${port}/mock|7|x|["1","2"]|h|k|f=a+b|a b|`);
});

test.each([
  ['a {{!c}}{{~#if false}}{{else}}b {{!c}}{{~/if~}}{{!c}} c {{~#if true}}d {{!c}}{{~else}}{{/if}}', 'a b  cd '],
  ['{{request.json.n}}{{request.json.n}} {{request.json.big}} {{request.json.price}}', '22 9007199254740993 0.10'],
  ['[{{request.json.none}}{{request.json.no.such}}]{{request.json.items.[0]}}', '[]{"id":"a","size":1}'],
  [
    '{{#each request.json.items}}{{@index}}{{id}}{{size}}{{@root.request.params.id}}{{../request.query.q}},{{/each}}',
    '0a17x,1b27x,',
  ],
  ['{{#each request.json.items as |item i|}}{{i}}{{item.id}}{{#unless @last}},{{/unless}}{{/each}}', '0a,1b'],
  ['{{#request.json.items}}{{id}}{{/request.json.items}}{{^request.json.no}}!{{/request.json.no}}', 'ab!'],
  ['{{#with request}}{{method}}{{#json}}{{n}}{{/json}}{{/with}}', 'POST2'],
  ['{{#if request.json.zero}}a{{else if request.json.n}}b{{else}}c{{/if}}', 'b'],
  ['{{#if request}}\n a\n\n{{/if}}\n  {{~lookup request.query "q"~}}  \\{{x}}{{! note }}', ' a\n\nx{{x}}'],
  ['{{#eq request.params.id 7}}yes{{else}}no{{/eq}} {{eq "07" "7"}} {{ne request.json.no "x"}}', 'yes false true'],
  [
    '{{gt "10" 9}} {{lte "b" "a"}} {{lt request.json.no 1}} {{gte request.json.big "9007199254740994"}}',
    'true false false false',
  ],
  [
    '{{and 1 (not request.json.zero)}} {{or "" 0}} {{contains request.query.many 2}} {{contains "abc" "x"}}',
    'true false true false',
  ],
  [
    '{{add request.json.price 0.2 request.params.id}} {{add request.json.big 1}} {{subtract 1 3}}',
    '7.3 9007199254740994 -2',
  ],
  [
    'a\r\nż {{add 1 9007199254740993}}\n\n {{json 1.10}} {{add 0.12345678901234567890 007}}',
    'a\r\nż 9007199254740994\n\n 1.10 7.1234567890123456789',
  ],
  ['{{gt "1e100" 0}} {{round "1e-100"}} {{round -0.001 2}}', 'true 0 0.00'],
  ['{{size (list request.query.q)}}{{size (list request.query.many)}}{{size (list request.query.no)}}', '120'],
  [`{{#each (parseJson '{"30":0,"b":0,"10":0}')}}{{@key}} {{/each}}`, '30 b 10 '],
  ['{{multiply 1.1 3}} {{divide 1 8}} {{modulo 7 4}} {{round 2.345 2}} {{round 2.5}}', '3.3 0.125 3 2.35 3'],
  [
    `{{jsonPath request.json '$.items[1].id'}} {{jsonPath request.body '$..id'}} {{size request.json.items}}`,
    'b ["a","b"] 2',
  ],
  [`{{json request.query.q}} {{json request.json.no}} {{lookup (parseJson '{"a":1}') "a"}}`, '"x" null 1'],
  ['{{base64 "ż?>"}} {{base64Url "ż?>"}} {{base64Decode "xbw="}} {{urlEncode "a b&"}}', 'xbw/Pg== xbw_Pg ż a%20b%26'],
  [
    '{{upper (concat "a" 1)}} {{lower "B"}} {{default request.query.no "d"}} {{default request.json.zero 5}}',
    'A1 b d 0.0',
  ],
  ['{{randomInt 3 3}} {{randomString 3 "ż"}} {{randomChoice "a"}} {{size (randomString 9)}}', '3 żżż a 9'],
])('%s', async (template, expected) => {
  expect(await render(template, { body: BODY })).toBe(expected);
});

test('uuid and now', async () => {
  expect(await render('{{uuid}}')).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.UTC(2024, 0, 31, 1, 2, 3, 4) });
  const options = [
    '',
    'format="http"',
    'format="unix" offset="-3 seconds"',
    'format="epoch"',
    `offset="1 month" format="dd.MM.yyyy 'at' HH:mm"`,
  ];
  const text = await render(options.map((one) => `{{now ${one}}}`).join('|')).finally(() => vi.useRealTimers());
  expect(text).toBe(
    '2024-01-31T01:02:03.004Z|Wed, 31 Jan 2024 01:02:03 GMT|1706662920|1706662923004|29.02.2024 at 01:02',
  );
});

test.each([
  ['text/plain', HOSTILE],
  ['application/vnd.api+json; charset=utf-8', JSON.stringify(HOSTILE).slice(1, -1)],
  ['application/x-amz-json-1.1', JSON.stringify(HOSTILE).slice(1, -1)],
  ['TEXT/HTML', 'a&quot;b\\&lt;c&gt;&amp;&#x27;\r\nX: 1\0 {{request.method}} ż'],
  ['application/soap+xml', 'a&quot;b\\&lt;c&gt;&amp;&#x27;&#xd;\nX: 1\ufffd {{request.method}} ż'],
  ['application/x-www-form-urlencoded', encodeURIComponent(HOSTILE)],
  ['text/event-stream', HOSTILE.replace('\r\n', '\ndata: ')],
])('request text stays text in %s, unless it is raw', async (type, escaped) => {
  const content = '{{request.body}}|{{concat request.body}}|{{{request.body}}}';
  for (const written of [type, '{{request.headers.x-type}}']) {
    const { text } = await answerTo(
      { content, headers: { 'content-type': written } },
      { body: HOSTILE, headers: { 'x-type': type } },
    );
    expect(text).toBe(`${escaped}|${escaped}|${HOSTILE}`);
  }
});

test('a json body is rendered string by string', async () => {
  const json = {
    a: ['"{{request.body}}"', '{{{request.body}}}', 1],
    '{{request.body}}': '{{#if request}}"\\ {{/if}}',
    n: '{{add 1 1}}',
  };
  const { text } = await answerTo({ json }, { body: HOSTILE });
  expect(JSON.parse(text)).toEqual({ a: [`"${HOSTILE}"`, HOSTILE, 1], [HOSTILE]: '"\\ ', n: '2' });
  const typed = [
    '{{typed request.json.big}}',
    '{{typed request.json.items.[0]}}',
    '{{typed request.json.no}}',
    '{{typed request.query.q}}',
  ];
  expect((await answerTo({ json: typed }, { body: BODY })).text).toBe(
    '[9007199254740993,{"id":"a","size":1},null,"x"]',
  );
});

test('no value adds a header line or an event', async () => {
  const echo = '{{{request.body}}}';
  const events = [{ id: echo, data: echo }, { data: '{"a":"{{request.body}}"}' }];
  const { headers, text } = await answerTo({ headers: { 'X-Echo': [echo, 'b'] }, events }, { body: 'a"\r\n\nX: 1\0' });
  expect([headers['x-echo'], headers.x]).toEqual(['a" X: 1, b', undefined]);
  expect(text).toBe('id: a" X: 1 \ndata: a"\ndata: \ndata: X: 1\0\n\ndata: {"a":"a\\"\\r\\n\\nX: 1\\u0000"}\n\n');
});

test.each(['[1,"{{request.body}}"]', '"{{request.body}}"', '{ {{#if request}}"a":"{{request.body}}"{{/if}} }'])(
  'the data %s stays JSON, in events and in chunks',
  async (data) => {
    const headers = { 'Content-Type': 'text/event-stream' };
    for (const response of [{ events: [{ data }] }, { headers, chunks: [{ content: `data: ${data}\n\n` }] }]) {
      const { text } = await answerTo(response, { body: HOSTILE });
      expect(JSON.stringify(JSON.parse(text.slice('data: '.length)))).toContain(JSON.stringify(HOSTILE));
    }
  },
);

test('a binary file of any size is left alone, and a text file keeps its byte order mark', async () => {
  const server = await start('--files', folder({ 'a.png': Buffer.alloc(5e6), 'a.csv': '\ufeff{{request.method}}' }));
  const responses = ['a.png', 'a.csv'].map((file) => ({ file, template: true }));
  await server.mock('a', { route: '/a', responses });
  expect([(await server.send('GET /mock/a')).bytes.length, await server.text('GET /mock/a')]).toEqual([
    5e6,
    '\ufeffGET',
  ]);
});

test('files and chunks are rendered, and only with template', async () => {
  const server = await start('--files', folder({ 'a.html': Buffer.from('\ufeffż{{request.query.q}}', 'utf16le') }));
  await server.mock('a', {
    route: '/a',
    responses: [
      { file: 'a.html', template: true },
      { chunks: [{ content: '{{request.query.q}}' }], template: true },
      { content: '{{x' },
    ],
  });
  for (const expected of ['ż&lt;', '<', '{{x']) expect(await server.text('GET /mock/a?q=%3C')).toBe(expected);
});

test('a template reaches no prototype, no state and no environment', async () => {
  const paths = [
    'this.constructor',
    'request.constructor.name',
    'request.__proto__',
    'request.path.constructor',
    'request.headers.toString',
    'process.env.PATH',
    'request.json.big.written',
    'lookup request "constructor"',
    'lookup request.json "__proto__"',
    '@root.__proto__',
    '@_parent',
  ];
  const blocks =
    '{{#with request}}{{log}}{{helperMissing}}{{#blockHelperMissing}}x{{/blockHelperMissing}}{{$step}}{{/with}}';
  expect(await render(paths.map((path) => `{{${path}}}`).join('') + blocks, { body: BODY })).toBe('');
});

test.each(
  [
    ['{{#if request}}', 'not a valid template: Parse error on line 1'],
    ['a\n {{uid}}', 'line 2, column 2: unknown helper "uid"; did you mean "uuid"?'],
    ['{{#if (nothing 1)}}{{/if}}', 'unknown helper "nothing"; the helpers are add, and, '],
    ['{{#each request.json}}{{#nothing 1}}{{/nothing}}{{/each}}', 'unknown helper "nothing"'],
    ['{"a":{{request.path}}}', 'put a space between "}}" and a "}"'],
    ['{{path}}', 'did you mean "request.path"?'],
    ['{{log "a"}}', 'unknown helper "log"'],
    ['{{$raw request.body}}', 'unknown helper "$raw"'],
    ['{{request.path.concat 1}}', 'unknown helper "request.path.concat"'],
    ['{{> other}}', 'partials and decorators are not available'],
    ['{{#*inline "a"}}{{/inline}}', 'partials and decorators are not available'],
    ['{{if request}}', 'if opens a block'],
    ['{{#each}}{{/each}}', 'each takes 1 argument, not 0'],
    ['{{#upper "a"}}{{/upper}}', 'upper opens no block'],
    ['{{add 1}}', 'add takes at least 2 arguments, not 1'],
    ['{{add 1 "one"}}', 'add: "one" is not a number'],
    ['\n{"a":{{{request.path}}}}', 'follows it. Parse error on line 2'],
    ['{{request.json.a[0].b}}', 'write an index as "items.[0]"'],
    ['{{#if request}}'.repeat(65), 'be nested 64 deep'],
    [`{{#if request}}${'{{else if request}}'.repeat(64)}`, 'be nested 64 deep'],
    [`{{upper ${'(upper '.repeat(65)}}}`, 'be nested 64 deep'],
    [`{{concat${' 1'.repeat(10_000)}}}`, 'hold 10000 names and values'],
    ['{{now fromat="x"}}', 'now takes no "fromat", only format and offset'],
    ['{{now format="YYYY"}}', 'now: the format "YYYY" is not'],
    ['{{now offset="soon"}}', 'now: the offset "soon" is not'],
    ['{{randomInt 2 1}}', 'randomInt: 1 is not a whole number from 2'],
    ['{{jsonPath request.json "$["}}', 'jsonPath: '],
    ['{{uuid}}'.repeat(10_001), 'hold 10000 names and values'],
  ].map(([template, error]) => [error, template]),
)('registration says: %s', async (error, template) => {
  const server = await start();
  const refusal = (response) => server.refusal({ route: '/a', response: { template: true, ...response } });
  expect(await refusal({ content: template })).toMatch(/^\/response\/content: /);
  expect(await refusal({ json: { a: [template] } })).toContain(error);
});

test.each([
  ['{{reqest.path}}', 'a template only sees "request"'],
  ['{{request.parms.id}}', 'a request has method, path'],
  ['{{request.params.name}}', 'no path of this mock captures "name"'],
  ['{{#each request.json}}{{request.path}}{{/each}}', 'write "@root.request.path"'],
])('%s gets a warning', async (content, warning) => {
  expect(await (await start()).mock('a', { route: '/:id', response: { template: true, content } })).toContain(warning);
});

const loops = (inner) => `${'{{#each @root.request.json}}'.repeat(4)}${inner}${'{{/each}}'.repeat(4)}`;
const doubling = `{{#with request.body}}${'{{#with (concat this this)}}'.repeat(40)}${'{{/with}}'.repeat(41)}`;

test.each(
  [
    [{ content: '{{divide 1 request.json.[0]}}' }, 'divide: division by zero'],
    [{ content: '{{add 1 request.query.q}}' }, 'add: "x" is not a number'],
    [{ content: loops('x'.repeat(1000)) }, 'output is longer than 32 MiB'],
    [{ content: loops('{{@root.request.body}}') }, 'output is longer than 32 MiB'],
    [{ content: loops('') }, 'ran for more than a second'],
    [{ content: doubling }, 'result is longer than 32 MiB'],
    [{ headers: { A: '{{request.body}}'.repeat(9) } }, 'longer than 64 KiB'],
  ].map(([response, cause]) => [cause, response]),
)('a 500 names the mock and the cause: %s', async (cause, response) => {
  const { status, text } = await answerTo(response, { json: Array(5000).fill(0) });
  expect(status).toBe(500);
  expect(JSON.parse(text).detail).toMatch(/^The mock "t" could not answer: .*\/response\//);
  expect(JSON.parse(text).detail).toContain(cause);
});

test('a status from a template', async () => {
  const server = await start();
  await server.mock('a', { route: '/:code', response: { statusTemplate: '{{request.params.code}}' } });
  expect([await server.status('GET /mock/418'), await server.text('GET /mock/x')]).toEqual([
    418,
    expect.stringContaining('no status'),
  ]);
  expect(await server.refusal({ route: '/a', response: { statusTemplate: '200' } })).toContain('use "statusCode"');
});

test.each([
  ['{{join (split "a-b" "-") "+"}} {{slice "abc" -2}} {{replace "aXa" "X" "$&"}} {{range 3 1}}', 'a+b bc a$&a []'],
  [
    '{{#each request.segments}}{{#capture "a"}}{{upper this}}{{@index}}{{/capture}}{{set "b" this}}{{/each}}{{get "b"}}{{get "a"}}',
    'a bA B0',
  ],
  [
    '{{match "ab" "(x)?(b)"}} {{xpath "<p:a xmlns:p=\'u\'><b>1</b></p:a>" "/a/b" markup=true}}',
    '["b",null,"b"] ["<b>1</b>"]',
  ],
  [
    '{{time "2030-07-01T00:30:00Z" zone="America/New_York" format="EEEE d MMMM h:mm a XXX"}}',
    'Sunday 30 June 8:30 PM -04:00',
  ],
  ['{{time 86400 from="unix" offset="1 month"}}', '1970-02-02T00:00:00.000Z'],
])('%s', async (content, expected) => {
  const server = await start();
  expect(await server.mock('a', { route: '/*', response: { template: true, content } })).toBeUndefined();
  expect(await server.text('GET /mock/a%20b/')).toBe(expected);
});
