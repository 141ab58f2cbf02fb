import { gzipSync } from 'node:zlib';

const json = { 'content-type': 'application/json' };
const bytes = Buffer.from(Array.from({ length: 256 }, (_zero, index) => index));
const multipart = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n';

/** A name, a request line and its options: what a curl command must repeat, and a drafted mock must match. */
export const AWKWARD_REQUESTS = [
  ['the root', 'GET /mock/'],
  ['pattern characters', 'GET /mock/a/:id/{x}/*/[1-3]'],
  ['percent-escapes', 'GET /mock/a%2Fb/%3Aid/%FF/caf%C3%A9/100%25/%2525/%'],
  ['empty and dot segments', 'DELETE /mock//a/../b/./'],
  ['a second /mock', 'GET /mock/mock/a'],
  ['a fragment', 'GET /mock/a#b'],
  ['a query', "GET /mock/q?a=1&a=2&a=1&b=x+y%2B&c&=d&e[]=it's&f=%FF&__proto__=1&g=$(id)"],
  ['an unusual method', 'PURGE /mock/a'],
  ['HEAD', 'HEAD /mock/a'],
  ['an empty POST', 'POST /mock/a', { body: '' }],
  ['a GET with a body', 'GET /mock/a', { body: 'x' }],
  [
    'headers',
    'GET /mock/a',
    { headers: { 'x-a': ['1', '2'], 'x-empty': '', 'x-q': `'"$(id)\`id\`!`, host: 'a.test' } },
  ],
  ['shell characters', 'POST /mock/a', { body: `it's "$(echo no)" \`echo no\` \\n \\ !! é 😀\n\tend\n` }],
  ['a body that begins with @', 'POST /mock/a', { body: '@package.json' }],
  ['large numbers', 'POST /mock/a', { headers: json, body: '{"n":9007199254740993,"a":[1.10,{"b":[]},1e400,1.10]}' }],
  ['repeated keys', 'POST /mock/a', { headers: json, body: '{"a":1,"\\u0061":2}' }],
  ['deep JSON', 'POST /mock/a', { headers: json, body: '['.repeat(600) + ']'.repeat(600) }],
  ['a byte order mark', 'POST /mock/a', { headers: json, body: '\ufeff{"a":1}' }],
  ['another charset', 'POST /mock/a', { headers: { 'content-type': 'text/plain; charset=latin1' }, body: 'é' }],
  ['a binary body', 'PUT /mock/a', { body: bytes }],
  ['a NUL in text', 'PUT /mock/a', { body: 'a\0b' }],
  ['a gzipped body', 'POST /mock/a', { headers: { ...json, 'content-encoding': 'gzip' }, body: gzipSync('{"a":1}') }],
  ['a form', 'POST /mock/a', { headers: { 'content-type': 'multipart/form-data; boundary=b' }, body: multipart }],
  ['a long body', 'POST /mock/a', { body: 'é'.repeat(100_000) }],
  ['a proxied request', 'POST http://api.test/v1/a?b={c}', { headers: { host: 'api.test' }, body: 'x' }],
  ['a proxied request for HTTPS', 'GET https://api.test:8443/a', { headers: { host: 'api.test:8443' } }],
];
