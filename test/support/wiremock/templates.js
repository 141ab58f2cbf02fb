import { FORM, templated } from './builders.js';

const ASKED = [
  'POST /a/b-c?q=1&q=2&r=x+y',
  {
    headers: { 'X-A': '<v>', Cookie: 'c=1', Host: 'a.test:81' },
    body: '{"a":{"b":[1,2.5,"x"]},"s":"q<","n":null,"o":[{"k":1},{"k":2}]}',
  },
];
export const TEMPLATES = [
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
