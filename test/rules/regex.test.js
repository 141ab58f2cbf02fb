import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitRegex } from '../../src/rules/regex/literal-prefix.ts';
import { compileRegex } from '../../src/rules/regex/regex.ts';
import { not, rule, testRules, withBody } from '../support/rules.js';
import { start } from '../support/server.js';

const row = ([source, hit, miss]) => [source, rule('bodyMatches', source), [withBody(hit)], [withBody(miss)]];

testRules(
  [
    ['(?i)^ż\\pL$', 'Żó', 'Ż1'],
    ['\\A\\Q.*\\E\\z', '.*', 'ab'],
    ['^\\u00e9\\ud83d\\ude00$', 'é😀', 'u00e9'],
    ['^a[^]*b[c]$', 'a\nbc', 'a\nb'],
    ['^[[:alpha:]]+$', 'ab', 'a1'],
    ['^(\\w)\\1$', 'aa', 'ab'],
    ['(?i)\\A(?P<x>a)(?P=x)(?!b)\\-\\Z', 'aA-\n', 'aAZ-'],
    ['(?<![a-z])\\d{1001}', '1'.repeat(1001), `a${'1'.repeat(1001)}`],
  ].map(row),
);

test('a regex that would backtrack gets a verdict, on a long body too', async () => {
  const server = await start();
  await server.mock('m', { matchRule: not(rule('bodyMatches', '^(a+)+$')) });
  for (const length of [100, 1_000_000])
    expect(await server.text('POST /mock/x', { body: `${'a'.repeat(length)}!` })).toBe('m');
});

const ENDLESS = { body: `${'a'.repeat(100)}!` };
const endless = (i) => rule('bodyMatches', `^(?=a)(a+)+$|${i}`);

test('a regex that runs out of time is no match, also under not, however many there are', async () => {
  const server = await start();
  for (let i = 0; i < 300; i++) await server.mock(`m${i}`, { matchRule: i % 2 ? endless(i) : not(endless(i)) });
  expect(await server.text('POST /mock/x', ENDLESS)).toMatch(/^mock not matched.*ran out of time/s);
  expect(await server.text('POST /mock/x', { body: 'aaa' })).toBe('m299');
});

test('a wider mock never answers in place of one that ran out of time', async () => {
  const server = await start();
  await server.mock('slow', { route: '/x', matchRule: endless(0) });
  await server.mock('wide', { route: '/*' });
  expect(await server.text('POST /mock/x', ENDLESS)).toMatch(/^mock not matched.*slow.*ran out of time.*may match/s);
  expect(await server.json('POST /api/explain', { json: { method: 'POST', url: '/x', ...ENDLESS } })).toMatchObject({
    winner: null,
    candidates: [
      { id: 'slow', matched: false },
      { id: 'wide', matched: true },
    ],
  });
  await server.mock('first', { route: '/x', priority: 1 });
  expect(await server.text('POST /mock/x', ENDLESS)).toBe('first');
});

test('splitting the literal prefix off never changes what a regex matches', () => {
  const pieces =
    'a b / \\/ \\. . ? * + {0} {2} | (a|b) (?:/) [a|] [|(] \\b \\B $ ^ (?i) \\Q\\E (?<=a) (?!a) \\| \\('.split(' ');
  const source = fc
    .array(fc.constantFrom(...pieces, 'a', 'b', '/'), { maxLength: 6 })
    .map((parts) => `^/${parts.join('')}`);
  const texts = fc.array(fc.string({ unit: fc.constantFrom(...'aab/.A'), maxLength: 4 }), {
    minLength: 20,
    maxLength: 20,
  });
  const compiled = (text) => {
    try {
      return compileRegex(text);
    } catch {
      return undefined;
    }
  };
  const property = fc.property(source, texts, (whole, tails) => {
    const { prefix, rest, skip } = splitRegex(whole);
    const [restRegex, wholeRegex] = [compiled(rest), compiled(whole)];
    for (const text of tails.map((tail) => `/${tail}`)) {
      const split = restRegex && text.startsWith(prefix) && restRegex.test(text.slice(skip));
      expect(split, text).toBe(wholeRegex?.test(text));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});
