import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { awkwardValue, edits, editText, stringify } from './mutate.js';

const BODIES = [
  ['application/json', '{"a":1}'],
  ['application/json; charset=utf-8', '{"a":[1,{"b":"a"}],"id":1.0}'],
  ['application/xml', '<a id="1" xmlns:p="u"><b>a</b><p:c/><![CDATA[x]]></a>'],
  ['application/x-www-form-urlencoded', 'a=1&b=a&id[a]=%C3'],
  [
    'multipart/form-data; boundary=b',
    '--b\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\na\r\n--b--\r\n',
  ],
  ['text/plain; charset=utf-16', '2020-01-01T00:00:00Z'],
];

const body = fc.oneof(
  fc.tuple(fc.constantFrom(...BODIES), edits(0, 1)).map(([[type, text], some]) => [type, some.reduce(editText, text)]),
  awkwardValue.map((value) => ['application/json', stringify({ a: value })]),
);

/** As `[line, options]`, in the few words that the generated mocks use too. */
export const request = fc
  .record({
    method: fc.constantFrom('POST', 'POST', 'GET', 'HEAD', 'PURGE'),
    path: fc.constantFrom('/a', '/a', '/a', '/a/', '/a/b', '/a/1.json', '/', '/%ff'),
    query: fc.constantFrom('', '?a=1', '?a=a&b=1&b=2', '?id[a]=%&__proto__=1'),
    headers: fc.constantFrom({}, { a: 'a', b: '1', cookie: 'a=a; id="1"' }, { authorization: 'Basic YTph', id: 'é' }),
    body,
    isZipped: fc.boolean(),
  })
  .map(({ method, path, query, headers, body: [type, text], isZipped }) => [
    `${method} ${path}${query}`,
    {
      headers: { ...headers, 'content-type': type, ...(isZipped && { 'content-encoding': 'gzip' }) },
      body: isZipped ? gzipSync(text) : text,
    },
  ]);
