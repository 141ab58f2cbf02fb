import { expect, test } from 'vitest';
import { formatTime } from '../../src/lib/time/format.ts';
import { not, rule, testRules, withBody } from '../support/rules.js';
import { start } from '../support/server.js';

const within = (subject, inner, more) => ({ type: 'within', subject, rule: inner, ...more });
const time = (is, value, format) => within('query', rule('bodyTime', value, { is, format }), { name: 't' });
const related = (...parts) =>
  withBody(`${parts.map((part) => `--b\r\n${part}\r\n`).join('')}--b--`, 'multipart/related; boundary=b');
const fields = (subject, properties, more) => rule('fieldsSchema', { properties }, { subject, ...more });

testRules([
  [
    'a count',
    within('query', rule('bodyContains', 'a'), { name: 'q', count: 2 }),
    ['/?q=a&q=b&q=aa'],
    ['/', '/?q=a&q=b', '/?q=a&q=a&q=a'],
  ],
  [
    'JSON inside a string',
    within('jsonPath', rule('jsonContains', { a: 1 }), { expression: '$.inner' }),
    [withBody('{"inner": "{\\"a\\": 1}"}')],
    [withBody('{"inner": "{\\"a\\": 2}"}'), withBody('{"inner": null}'), withBody('no JSON')],
  ],
  [
    'parts, with headers of their own',
    within('part', { type: 'allOf', rules: [rule('contentTypeEquals', 'json'), rule('jsonEquals', [])] }),
    [related('\r\nno headers', 'A: b\r\n', 'Content-Type: application/json\r\n\r\n[]')],
    [
      related('\r\n[]', 'Content-Type: application/json\r\n\r\n{}'),
      withBody('[]', 'application/json'),
      withBody('--b\r\ncut', 'multipart/mixed; boundary=b'),
    ],
  ],
  [
    'a time',
    time('at', '2030-01-01T12:00:00Z'),
    ['/?t=2030-01-01T14:00%2B02:00', '/?t=Tue,+1+Jan+2030+12:00:00+GMT'],
    ['/?t=2030-01-01T12:00:00.001Z', '/?t=x'],
  ],
  [
    'a time that does not exist',
    time('after', 'now', 'dd.MM.yyyy'),
    ['/?t=28.02.2999'],
    ['/?t=30.02.2999', '/?t=28x02x2999', '/?t=28.02.1999'],
  ],
  ['a time in the first century', time('before', '1900-01-01'), ['/?t=0001-01-01T00:00:00Z'], ['/?t=1901-01-01']],
  ['a time in seconds', time('before', 'now -1 day', 'unix'), ['/?t=1'], [`/?t=${Math.floor(Date.now() / 1000)}`]],
  [
    'fields with brackets and encodings',
    fields(
      'query',
      { a: { type: 'array', items: { required: ['b'] } }, 'c[]': { type: 'integer' }, j: { type: 'object' } },
      { encodings: { j: 'json' } },
    ),
    ['/?a[0][b]=1&a[1][b]=2&c[]=1&j=%7B%7D', '/?__proto__[a]=1&constructor[prototype][a]=1'],
    ['/?a[0][c]=1', '/?c[]=x', '/?j=1'],
  ],
]);

test.each(['0001', '2023'])('the days of the year %s are counted from its start', (year) => {
  expect(formatTime(new Date(`${year}-02-01T23:59:59Z`), 'yyyy DDD')).toBe(`${year} 032`);
});

test('many mocks that look inside one value are still told apart', async () => {
  const server = await start();
  for (let n = 0; n < 20; n++)
    await server.mock(`m${n}`, { route: '/a', matchRule: within('query', rule('jsonContains', { n }), { name: 'q' }) });
  expect([await server.text('GET /mock/a?q=x&q={"n":3}'), await server.status('GET /mock/a?q={"n":20}')]).toEqual([
    'm3',
    400,
  ]);
  expect(await server.refusal({ matchRule: within('query', rule('bodyExists')), response: {} })).toBe(
    '/matchRule/name: "name" is required for query',
  );
});

test('a body that cannot be read gives no verdict, under a not too', async () => {
  const server = await start();
  await server.mock('m', { matchRule: not(within('part', rule('bodyExists'))) });
  expect(await server.status('POST /mock/a', withBody('a', 'text/plain', { 'content-encoding': 'unknown' }))).toBe(400);
});

testRules(
  ['number', 'integer'].map((type) => [
    `a field of the type ${type} is decimal`,
    fields('query', { n: { type } }),
    ['/?n=16', '/?n=-016', '/?n=1e2', '/?n=2.0'],
    ['/?n=0x10', '/?n=0b1', '/?n=Infinity', '/?n=+', '/?n=1+'],
  ]),
);
