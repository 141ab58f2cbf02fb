import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { not, rule, testRules, withBody, withHeaders } from '../support/rules.js';

const named = (type, name, value, more) => rule(type, value, { name, ...more });
const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=b';
const part = (disposition, content) => `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
const multipart = (...parts) => withBody(`${parts.join('')}--b--\r\n`, MULTIPART);
const encoded = (coding, body) => withBody(body, undefined, { 'content-encoding': coding });
const basic = (text, charset) =>
  withHeaders({ authorization: `Basic ${Buffer.from(text, charset).toString('base64')}` });
const a = (value) => withHeaders({ a: value });
const cookie = (value) => withHeaders({ cookie: value });
const host = (value) => withHeaders({ host: value });
const type = (value) => withBody('', value);

testRules([
  ['any line of a header may pass', named('headerEquals', 'A', 'x'), [a('x'), a(['y', 'x'])], [a('X'), a('xx'), {}]],
  ['a value is never a regex', named('headerEquals', 'a', '.*'), [a('.*')], [a('x')]],
  ['ignoreCase', named('headerEquals', 'a', 'Ab', { ignoreCase: true }), [a('aB')], [a('abc')]],
  ['a list of header lines', named('headerEquals', 'a', ['x', 'y']), [a(['y', 'x'])], [a('x'), a(['x', 'y', 'y'])]],
  ['Contains', named('headerContains', 'a', 'B', { ignoreCase: true }), [a('abc')], [a('ac'), {}]],
  ['an empty header exists', named('headerExists', 'a'), [a('')], [{}]],
  ['names that objects inherit', not(named('queryExists', 'constructor')), ['/x'], ['/x?constructor']],
  ['a plus is a space', named('queryEquals', 'a b', 'c d+'), ['/x?a+b=c%20d%2B'], ['/x?a+b=c+d+', '/x?a=c+d%2B']],
  [
    'stray escapes stay',
    named('queryEquals', 'a', '%é%C3%ED%A0%80😀'),
    ['/x?a=%%C3%A9%C3%ED%A0%80%f0%9f%98%80'],
    ['/x?a='],
  ],
  [
    'a quote in a file name',
    named('fileNameEquals', 'f', 'a"b'),
    [multipart(part('name="f"; filename="a\\"b"', ''))],
    [],
  ],
  ['a query value may hold = and ?', named('queryEquals', 'a', '=?'), ['/x?b&a==?'], ['/x?a=']],
  ['a list counts repeats', named('queryEquals', 'a', ['1', '1']), ['/x?a=1&a=1'], ['/x?a=1', '/x?a=1&a=1&a=1']],
  ['an empty list means none', named('queryEquals', 'a', []), ['/x'], ['/x?a']],
  ['a number stands for its text', '{"type":"queryEquals","name":"v","value":1.10}', ['/x?v=1.10'], ['/x?v=1.1']],
  [
    'a cookie',
    named('cookieEquals', 'a', 'b c='),
    [cookie('x=1;a="b c="'), cookie('a=1; a=b%20c=')],
    [cookie('A=b c=')],
  ],
  [
    'a host, with any port',
    rule('hostEquals', 'API.test'),
    [host('api.TEST'), host('api.test:1')],
    [host('api.test.x')],
  ],
  ['a host with its port', rule('hostEquals', '[::1]:81'), [host('[::1]:81')], [host('[::1]'), host('[::1]:8')]],
  ['a method by regex, in any case', rule('methodMatches', '^(put|post)$'), [{}], ['/x']],
  [
    'a form field, however the form is encoded',
    named('formEquals', 'q', 'é x'),
    [
      withBody('a=1&q=%C3%A9+x', FORM),
      withBody('q=%E9+x', `${FORM}; charset=ISO-8859-1`),
      multipart(part('name="a"', '1'), part('name="q"', 'é x')),
      multipart(part('name="q"; filename="q.txt"', 'é x')),
    ],
    [
      withBody('q=%C3%A9+x', 'text/plain'),
      withBody(part('name="q"', 'é x'), MULTIPART),
      withBody(`${part('name="q"', 'é x')}--b\r\nContent-Dis`, MULTIPART),
      withBody('x', 'multipart/form-data'),
    ],
  ],
  [
    'an upload',
    named('fileNameEquals', 'doc', 'żółw.pdf'),
    [multipart(part('name="doc"; filename="żółw.pdf"', 'x'.repeat(2_000_000)))],
    [multipart(part('name="doc"', 'żółw.pdf')), multipart(part(`name="doc"; filename*=UTF-8''%E0%A4%A`, ''))],
  ],
  [
    'an empty file input is no upload',
    not(named('fileNameExists', 'doc')),
    [multipart(part('name="doc"; filename=""', ''))],
    [],
  ],
  [
    'a body is decompressed',
    rule('bodyEquals', 'é'),
    [
      encoded('GZIP', gzipSync('é')),
      encoded('deflate', deflateSync('é')),
      encoded('deflate', deflateRawSync('é')),
      encoded('gzip, br', brotliCompressSync(gzipSync('é'))),
      encoded('identity', 'é'),
    ],
    [
      encoded('gzip', 'é'),
      encoded('gzip', gzipSync('é').subarray(0, -4)),
      encoded('zstd', 'é'),
      withBody(gzipSync('é')),
    ],
  ],
  [
    'a body is decoded by its charset',
    rule('bodyEquals', 'ż'),
    [
      withBody(Buffer.from([0xbf]), 'a/b; charset="iso-8859-2"'),
      withBody(Buffer.from('\ufeffż', 'utf16le')),
      withBody('\ufeffż'),
    ],
    [withBody('ż', 'a/b; charset=iso-8859-2'), withBody('ż', 'a/b; charset=nonsense')],
  ],
  [
    'a body that we cannot open passes no "not"',
    not(rule('bodyContains', 'x')),
    [withBody('y')],
    [encoded('compress', 'y')],
  ],
  [
    'bytes',
    { type: 'bodyEquals', base64: '/wA=' },
    [withBody(Buffer.from([255, 0]))],
    [withBody(Buffer.from([254, 0]))],
  ],
  ['an empty body is equal to no text', rule('bodyEquals', ''), ['/x'], [withBody(' ')]],
  ['an empty body does not exist', rule('bodyExists'), [withBody(' ')], [withBody('')]],
  ['a media type', rule('contentTypeEquals', 'A/b; x=1'), [type('a/B ; y=2')], [type('a/bc'), {}]],
  ['the alias xml', rule('contentTypeEquals', 'xml'), [type('text/xml'), type('application/xml')], [type('text/html')]],
  ['the alias form', rule('contentTypeEquals', 'form'), [type(FORM)], [type(MULTIPART)]],
  [
    'basic auth',
    { type: 'basicAuth', username: 'é', password: 'a:b' },
    [basic('é:a:b'), basic('é:a:b', 'latin1')],
    [basic('é:a'), basic('e:a:b'), withHeaders({ authorization: 'Bearer w6k6YTpi' }), {}],
  ],
]);
