// Fixtures, and requests with what nock answers: a body, or null for a miss. `npm run test:peers` holds nock itself against them.
import { gzipSync } from 'node:zlib';

export const SCOPE = 'http://api.test';
const entry = (more) => ({ scope: SCOPE, method: 'GET', path: '/a', response: 'hit', ...more });
const posted = (more) => entry({ method: 'post', ...more });
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
export const ZIPPED = gzipSync('zipped');

/** Each: a name, the fixtures, and in order `[line, options, expected]`. What is expected may also be fields of the answer. */
export const NOCK_CASES = [
  [
    'each entry answers once, in order',
    [entry({ response: 'one' }), entry({ response: 'two' })],
    [
      ['GET /a', {}, 'one'],
      ['GET /a', {}, 'two'],
      ['GET /a', {}, null],
    ],
  ],
  [
    'the first entry that matches wins, however few its conditions',
    [entry({ response: 'plain' }), entry({ reqheaders: { a: '1' }, response: 'picky' })],
    [
      ['GET /a', { headers: { a: '1' } }, 'plain'],
      ['GET /a', {}, null],
      ['GET /a', { headers: { a: '1' } }, 'picky'],
    ],
  ],
  [
    'a query is exact, in any order',
    [entry({ path: '/a?x=1&y=b%20c' }), entry({ path: '/b' })],
    [
      ['GET /a', {}, null],
      ['GET /a?x=1&y=b+c&z', {}, null],
      ['GET /b?x', {}, null],
      ['GET /b/', {}, null],
      ['GET /a?y=b+c&x=1', {}, 'hit'],
      ['GET /b', {}, 'hit'],
    ],
  ],
  [
    'reqheaders and badheaders',
    [entry({ reqheaders: { Accept: ['text/html'], 'x-n': 1 }, badheaders: ['cookie'] })],
    [
      ['GET /a', { headers: { accept: 'text/html' } }, null],
      ['GET /a', { headers: { accept: 'text/html', 'x-n': '1', cookie: 'a' } }, null],
      ['GET /a', { headers: { accept: 'text/html', 'x-n': '1' } }, 'hit'],
    ],
  ],
  [
    'a body as JSON or as a form',
    [posted({ body: { a: 1 } }), posted({ body: { a: 1 } })],
    [
      ['POST /a', { body: '{"a":1,"b":2}' }, null],
      ['POST /a', { body: 'a=1&b=2', headers: FORM }, null],
      ['POST /a', { body: '{ "a": 1 }' }, 'hit'],
      ['POST /a', { body: 'a=1', headers: FORM }, 'hit'],
    ],
  ],
  [
    'a nested form',
    [posted({ body: { a: { b: '1' } } })],
    [
      ['POST /a', { body: 'a[b]=2', headers: FORM }, null],
      ['POST /a', { body: 'a[b]=1', headers: FORM }, 'hit'],
    ],
  ],
  [
    'a body as text, as hex, empty, or any',
    [posted({ body: 'a\nb' }), posted({ body: 'ff00' }), posted({ body: '' }), posted({ path: '/any' })],
    [
      ['POST /a', { body: 'a b' }, null],
      ['POST /a', { body: 'a\r\nb' }, 'hit'],
      ['POST /a', { body: Buffer.from([255, 0]) }, 'hit'],
      ['POST /a', {}, 'hit'],
      ['POST /any', { body: 'x' }, 'hit'],
    ],
  ],
  [
    'rawHeaders as a list or an object',
    [
      entry({ status: 201, rawHeaders: ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2'] }),
      entry({ response: { a: [1] }, rawHeaders: { 'x-a': '1' } }),
    ],
    [
      ['GET /a', {}, { status: 201, headers: { 'set-cookie': ['a=1', 'b=2'] } }],
      ['GET /a', {}, { text: '{"a":[1]}', headers: { 'x-a': '1', 'content-type': 'application/json' } }],
    ],
  ],
  [
    'gzip chunks and binary bodies',
    [
      entry({
        response: [ZIPPED.toString('hex', 0, 5), ZIPPED.toString('hex', 5)],
        rawHeaders: ['Content-Encoding', 'gzip'],
      }),
      entry({ response: 'ff00', responseIsBinary: true }),
    ],
    [
      ['GET /a', {}, { bytes: ZIPPED, headers: { 'content-encoding': 'gzip' } }],
      ['GET /a', {}, { bytes: Buffer.from([255, 0]) }],
    ],
  ],
  [
    'the legacy fields, and a scope with a path',
    [entry({ reply: '404', port: 81 }), entry({ scope: `${SCOPE}/v1` })],
    [
      ['GET /a', {}, null],
      ['GET :81/a', {}, { status: 404, text: 'hit' }],
      ['GET /v1/a', {}, 'hit'],
    ],
  ],
];

/** `send` gives an answer, or null for a miss. */
export async function checkNockCase(expect, send, requests) {
  for (const [line, options, expected] of requests) {
    const [method, rest] = line.split(' ');
    const answer = await send(method, SCOPE + rest, options);
    if (expected === null) expect(answer, line).toBeNull();
    else expect(answer, line).toMatchObject(typeof expected === 'string' ? { text: expected } : expected);
  }
}
