import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draftOf } from '../../src/ui/requests/draft.ts';
import { start } from '../support/server.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';
const form = (body, type = URL_ENCODED, more = {}) => ({ body, headers: { 'content-type': type, ...more } });
const part = (parameters, content, more = '') =>
  Buffer.concat(
    [`--b\r\nContent-Disposition: form-data${parameters}\r\n${more}\r\n`, content, '\r\n'].map(Buffer.from),
  );
const multipart = (...parts) =>
  form(Buffer.concat([...parts, Buffer.from('--b--\r\n')]), 'multipart/form-data; boundary="b"');

/** Drafts a mock from a request, expects it to match that request, and returns its rules, each as a list. */
async function draftedRules(server, options) {
  await server.send('POST /api/reset');
  expect(await server.status('POST /mock/a', options)).toBe(400);
  const draft = draftOf((await server.json('GET /api/requests')).requests[0]);
  expect(await server.mock('m', draft)).toBeUndefined();
  expect(await server.text('POST /mock/a', options), draft).toBe('{}');
  const { matchRule } = JSON.parse(draft);
  return (matchRule?.rules ?? (matchRule ? [matchRule] : [])).map(Object.values);
}

test.each([
  [
    'fields',
    form('a=red+hat%26&b[c]=%C3%A9=&t=1&t=2&e&=x&p=100%', `${URL_ENCODED}; charset=UTF-8`),
    [
      ['formEquals', 'a', 'red hat&'],
      ['formEquals', 'b[c]', 'é='],
      ['formEquals', 't', ['1', '2']],
      ['formEquals', 'e', ''],
      ['formEquals', 'p', '100%'],
    ],
  ],
  [
    'a long field',
    form(`a=1&b=${'x'.repeat(20_000)}`),
    [
      ['formEquals', 'a', '1'],
      ['formExists', 'b'],
    ],
  ],
  [
    'more than the journal keeps',
    form(`a=1&a=2&b=${'x'.repeat(2e6)}&a=3`),
    [
      ['formEquals', 'a', '1'],
      ['formEquals', 'a', '2'],
    ],
  ],
  ["JSON with curl's content type", form('{"a": "b=c"}'), [['jsonContains', { a: 'b=c' }]]],
  ["XML with curl's content type", form('<a b="c"/>'), [['bodyEquals', '<a b="c"/>']]],
  ['bytes that are not UTF-8', form('a=%FF'), [['bodyEquals', 'a=%FF']]],
  ['another charset', form('a=%E9', `${URL_ENCODED}; charset=latin1`), [['bodyEquals', btoa('a=%E9')]]],
  ['compression', form(gzipSync('a=1'), URL_ENCODED, { 'content-encoding': 'gzip' }), []],
  [
    'parts',
    multipart(
      part('; name="ż"', 'one\r\ntwo é'),
      part('; name=t', '1'),
      part('; name=t', ''),
      part('; name="doc"; filename="a;\\"b.png"', Buffer.of(0xff, 0, 1)),
      part(`; name=net; filename=x; filename*=utf-8''%C3%A9.txt`, 'text'),
      part('; name="none"; filename=""', ''),
      part('; name="bytes"', Buffer.of(0xff, 0xfe, 65, 0)),
      part('; name="latin"', 'é', 'Content-Type: text/plain; charset=latin1\r\n'),
    ),
    [
      ['formEquals', 'ż', 'one\r\ntwo é'],
      ['formEquals', 't', ['1', '']],
      ['fileNameEquals', 'doc', 'a;"b.png'],
      ['fileNameEquals', 'net', 'é.txt'],
      ['formEquals', 'none', ''],
      ['formExists', 'bytes'],
      ['formExists', 'latin'],
    ],
  ],
  [
    'a large upload',
    multipart(part('; name=a', '1'), part('; name=f; filename=big', Buffer.alloc(2e6, 0xff)), part('; name=a', '2')),
    [
      ['formEquals', 'a', '1'],
      ['fileNameEquals', 'f', 'big'],
    ],
  ],
  ['a part without a name', multipart(part('; name=a', '1'), part('', '2')), [['contentTypeEquals', 'multipart']]],
  [
    'no closing boundary',
    form(part('; name=a', '1'), 'multipart/form-data; boundary=b'),
    [['contentTypeEquals', 'multipart']],
  ],
])('a draft of a form with %s has the rules that fit', async (_name, options, rules) => {
  expect(await draftedRules(await start(), options)).toEqual(rules);
});

test('a draft takes the same fields in another order and encoding, and no other value', async () => {
  const server = await start();
  await draftedRules(server, multipart(part('; name=a', '1'), part('; name=b', '2')));
  expect(await server.status('POST /mock/a', form('b=2&a=1'))).toBe(200);
  expect(await server.status('POST /mock/a', form('b=3&a=1'))).toBe(400);
});

test('a draft matches whatever form it came from', async () => {
  const server = await start();
  const pieces = [...'aab=&+%;"\\ é\t', '%41', '%C3', '%A9', '\ufeff', '\r\n', '--', "''", '; name=', '; filename='];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((list) => list.join(''));
  const anyPart = fc
    .tuple(
      text,
      fc.oneof(
        fc.constant(''),
        text,
        text.map((name) => `; filename="${name}"`),
      ),
      text,
    )
    .map(([name, rest, content]) => part(`; name="${name}"${rest}`, content));
  const anyForm = fc.oneof(
    fc
      .array(fc.tuple(text, text), { maxLength: 3 })
      .map((pairs) => form(pairs.map((pair) => pair.join('=')).join('&'))),
    fc.array(anyPart, { maxLength: 3 }).map((parts) => multipart(...parts)),
  );
  await fc.assert(
    fc.asyncProperty(anyForm, async (options) => void (await draftedRules(server, options))),
    { seed: 1, numRuns: 200 },
  );
});
