import { multipart, templated } from './builders.js';

export const JSON_REQUEST = [
  'POST /a/b%20c?q=1&q=2&q=3&zed=x&t=2020-01-01T00:00:00+01:00&e=',
  {
    headers: { 'X-A': ['1', '2'], Cookie: 'c=1; d="x"; c=2', Host: 'a.test', 'Content-Type': 'application/json' },
    body: '{"a":[1,2.50,1e3,12345678901.5,"x/y€",{"b":1,"n":null},[]],"e":{},"n":null,"z":0,"s":"text","big":12345678901234567890,"o":{"k":[1,{"z":[]}],"n":null,"size":7},"l":[{"id":1,"t":["p","q"]},{"id":2,"t":[]}]}',
  },
];

const SYNTAX = [
  '{"a":{{request.method}}}',
  "{{upper 'a', 'b'}}",
  '{{request.path[0]}}',
  '{{nope 1}}',
  '{{#if true}}a',
  '{{#if true}}a{{/each}}',
  '{{}}',
  'a {{ b',
  'a\\{{x}} {{request.method}} \\{{x}} \\\\{{x}}',
  '{{ request.method }}{{!c}}{{!-- }} --}}{{&request.method}}{{#if true}}a{{/ if }}',
  "{{upper 'a\\'b'}}{{upper \"c\\\"d\"}}{{upper 'e\\'}}",
  'a {{~request.method~}} b {{~#if true~}} c {{~else~}} d {{~/if~}} e {{~{request.method}~}} f {{request.method~}} g',
  '{{#if false}}a{{else}}b{{else}}c{{/if}} {{#if false}}a{{^}}b{{/if}} {{#eq 1 2}}a{{else eq 1 1}}b{{else}}c{{/eq}}',
  '{{#request.query.q}}{{.}}{{/request.query.q}} {{^request.query.no}}none{{/request.query.no}} {{#request}}{{method}}{{/request}} {{#no}}a{{else}}b{{/no}}',
  "{{#*inline 'p'}}<{{x}}{{request.method}}>{{/inline}}{{> p x=1}}{{#> q}}fallback{{/q}}{{#partial 'r'}}R{{/partial}}{{#block 'r'}}no{{/block}}{{#block 's'}}S{{/block}}",
  '{{> missing}}',
  '{{{{if true}}}}{{x}}{{{{/if}}}}',
  '{{array 1 1.50 .5 -2 3000000000 true null}} {{constructor}}{{request.constructor}}{{parameters.__proto__}}',
];

const SCOPES = [
  '{{#each request.query.q}}{{@index}}{{@key}}{{@first}}{{@last}}{{@odd}}{{@even}}{{@index_1}};{{/each}} {{#each request.query.q base=1 as |v i|}}{{i}}{{v}}{{/each}} {{#each request.query.no}}a{{else}}b{{/each}}',
  '{{#each request.query}}{{@key}}={{this}},{{/each}} {{#each request.cookies as |v k|}}{{k}}={{v.last}},{{/each}} {{request.query}}',
  '{{#each (array 1 2) as |x|}}{{#each (array 3 4)}}{{this}}{{@index}}{{/each}}{{#each (array 3 4) as |y|}}{{x}}{{y}}{{@index}}{{/each}};{{/each}}',
  "{{#each (jsonPath request.body '$.l')}}{{#each t}}{{../id}}{{id}}{{this.id}}{{./id}}{{@root.request.method}}{{this}}{{/each}}{{/each}}",
  "{{#each (jsonPath request.body '$.l') as |item|}}{{this.id}}|{{this}}|{{item.t.[0]}}|{{item.t.length}}|{{#if item.t}}{{item.id}}{{/if}}|{{#with item}}{{id}}{{/with}};{{/each}}",
  '{{#with request}}{{#each path}}{{this}},{{/each}}{{method}}{{request.method}}{{/with}} {{#with request.query.no}}a{{else}}b{{/with}} {{#with request.query as |q|}}{{q.zed}}{{/with}}',
  "{{#assign 'v'}} a {{/assign}}[{{v}}]{{#assign 'request'}}x{{/assign}}{{request.method}}{{#assign 'size'}}x{{/assign}}{{size}}{{v.length}}{{v.toUpperCase}}",
  "{{lookup request.query 'zed'}} {{lookup request.query.q 1}} {{lookup (array 'a') 5}} {{lookup request.headers 'x-a'}} {{lookup parameters 'p.q'}}",
  "{{#if 0}}a{{/if}}{{#if '0'}}b{{/if}}{{#if request.query.e}}c{{/if}}{{#if (jsonPath request.body '$.e')}}d{{/if}}{{#if (array)}}e{{/if}}{{#if 'false'}}f{{/if}}",
];

const REQUEST = [
  '{{request.query.q.[-1]}} {{request.query.q.[-2]}} {{request.query.q.[7]}} {{request.query.q.first}} {{request.query.q.size}} {{request.query.q.single}} {{request.query.t}}',
  '{{request.path}} {{request.path.second}} {{request.path.1}} {{size request.path}} {{request.pathSegments}} {{request.requestLine.path}} {{request.port}}',
  '{{request.headers.X-A.[1]}} {{request.headers.content-type}} {{request.cookies.c.1}} {{request.cookies.d}} {{request.clientIp}} {{request.binary}} {{request.multipart}} {{request.parts}} {{size request.id}}',
  "{{eq request.method 'POST'}} {{eq request.method.name 'POST'}} {{eq request.query.zed 'x'}} {{eq request.query.zed.[0] 'x'}} {{eq request.id request.id}} {{parameters}}",
];

const withoutPathTemplate = ({ mappings: [{ response }], requests }) => ({
  mappings: [{ request: {}, response }],
  requests,
});

export const TEMPLATE_LANGUAGE = [
  ...templated(JSON_REQUEST, ...SYNTAX, ...SCOPES, ...REQUEST),
  ...templated(
    ['GET /a/b%20c/?'],
    "{{request.url}} {{request.path}} {{request.path.[1]}} {{request.path.[2]}} {{size request.path}} {{#each request.path}}<{{this}}>{{/each}} {{contains request.path 'b'}} [{{request.body}}{{request.bodyAsBase64}}] {{request.binary}}",
  ).map(withoutPathTemplate),
  ...templated(
    [
      'POST /a/b',
      multipart(['name="text"', 'one'], ['name="file"; filename="f"\r\nContent-Type: image/png', 'two'])[1],
    ],
    '{{request.multipart}} {{request.parts.text.body}} {{request.parts.file.bodyAsBase64}} {{request.parts.file.binary}} {{request.parts.text.binary}} {{request.parts.file.headers.content-type}} {{#each request.parts}}{{name}},{{/each}} {{toJson request.parts.text}} {{jsonPath (toJson request) "$.requestLine.path"}}',
  ),
];
