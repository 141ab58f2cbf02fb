import { expect, test } from 'vitest';
import { allOf, anyOf, rule, testRules } from '../support/rules.js';
import { start } from '../support/server.js';

const equals = (value) => rule('pathEquals', value);
const prefix = (value) => rule('pathPrefixEquals', value);
const pattern = (value) => rule('pathPattern', value);
const matches = (value) => rule('pathMatches', value);

testRules([
  ['pathEquals is exact', equals('a/b'), ['/a/b', '/a/b?c', '/%61/b'], ['/a/b/', '//a/b', '/A/b', '/a%2Fb', '/a']],
  ['pathEquals keeps a trailing slash', equals('/a/'), ['/a/'], ['/a', '/a//']],
  ['pathEquals has no captures', equals('/:a/*'), ['/:a/*', '/%3Aa/%2A'], ['/a/b']],
  ['pathEquals decodes its value', equals('a%2Fb c'), ['/a%2fb%20c'], ['/a/b%20c', '/a%2Fb+c', '/a%252Fb%20c']],
  ['escapes that are not UTF-8 stay apart', equals('%FF%'), ['/%FF%'], ['/%FE%', '/%EF%BF%BD%']],
  ['the root', equals(''), ['', '/', '?a'], ['//', '/a']],
  ['dot segments are not resolved', equals('/b'), ['/b'], ['/a/../b', '/./b']],
  ['a prefix is text', prefix('a/b'), ['/a/b', '/a/bc', '/a/b/c', '/a/%62c'], ['/a', '/a/c', '/a%2Fb', '//a/b']],
  ['a prefix may end in a slash', prefix('/a/'), ['/a/', '/a/b'], ['/a', '/ab']],
  ['a prefix may start with /mock', prefix('/mock/a'), ['/a'], ['/mock/a']],
  ['/mockery is not /mock', prefix('/mockery'), ['/mockery'], ['/ery']],
  ['a pattern ignores outer slashes', pattern('a/:id/'), ['/a/1', '/a/1/', '//a/1//'], ['/a/', '/a', '/a/1/2']],
  ['a capture is never empty', pattern('/a/{id}/b'), ['/a/1/b', '/a/%2F/b'], ['/a//b']],
  ['a capture with a suffix', pattern('/:name.json'), ['/a.json', '/.json.json'], ['/.json', '/a.jsonp', '/a_json']],
  ['a head and a tail cannot overlap', pattern('/ab{x}ba'), ['/abxba'], ['/aba', '/abba']],
  ['two captures in a segment', pattern('/{a}.{b}'), ['/a.b', '/a..', '/..b'], ['/.b', '/a.', '/ab', '/.']],
  [
    'a colon after a word is literal',
    pattern('/jobs:list/{id}:cancel'),
    ['/jobs:list/1:cancel'],
    ['/jobs:x/1:cancel', '/jobs:list/1:x'],
  ],
  ['a tail may be empty', pattern('/a/*'), ['/a', '/a/', '/a/b/c'], ['/ab', '/']],
  ['a regex is unanchored, and sees no query', matches('b\\d'), ['/a/b1/c'], ['/a?b1', '/%621']],
  ['an anchored regex', matches('^/a/b+\\b/\\d$'), ['/a/b/1', '/a/bb/1'], ['/a/b/12', '/x/a/b/1', '/a//1']],
  ['a regex whose prefix ends in an optional letter', matches('^/users?/1'), ['/user/1', '/users/1'], ['/use/1']],
  ['a regex with alternatives at the top', matches('^/a/x|/b$'), ['/a/x', '/c/b'], ['/a/y']],
  ['a lookbehind sees the whole prefix', matches('^/ab(?<=/ab)c'), ['/abc'], ['/ab']],
  ['urlMatches sees the query', rule('urlMatches', '^/a\\?q=%20$'), ['/a?q=%20'], ['/a?q=+', '/a']],
  ['two paths must both hold', allOf(prefix('/a'), pattern('/:x/b')), ['/ax/b'], ['/x/b', '/a/c']],
  [
    'a capture can be tested',
    allOf(anyOf(pattern('/a/:id'), matches('^/b/(?P<id>.+)')), rule('paramEquals', 'x y', { name: 'id' })),
    ['/a/x%20y', '/b/x%20y'],
    ['/a/x', '/b/x', '/c/x%20y'],
  ],
]);

test.each([
  [pattern('/:p/:p/{id}'), '/1/2/a%2Fb', { p: ['1', '2'], id: 'a/b' }],
  [pattern('/{name}.{ext}'), '/a.tar.gz', { name: 'a.tar', ext: 'gz' }],
  [pattern('/v:/{constructor}/*rest'), '/v:/x/a/b%20c/', { constructor: 'x', rest: 'a/b c' }],
  [pattern('/a/*rest'), '/a', { rest: '' }],
  [matches('^/a/(?<id>\\d+)(?<more>x)?'), '/a/12', { id: '12' }],
  [matches('(?=/a)/(?P<id>\\w+)'), '/ab', { id: 'ab' }],
  [allOf(pattern('/:a/*'), pattern('/x/:b')), '/x/y', { a: 'x', b: 'y' }],
  [anyOf(pattern('/:wide/*'), pattern('/x/:narrow')), '/x/y', { narrow: 'y' }],
])('%j captures from %s', async (matchRule, path, params) => {
  const server = await start();
  await server.mock('m', { matchRule });
  await server.send(`GET /mock${path}`);
  const [entry] = (await server.json('GET /api/requests')).requests;
  expect(Object.entries(entry.params)).toEqual(Object.entries(params));
});
