import { performance } from 'node:perf_hooks';
import { Script } from 'node:vm';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { nearMisses } from '../../src/mocks/near-misses.ts';
import { findShadow } from '../../src/mocks/shadows.ts';
import { MockRequest } from '../../src/request/request.ts';
import { RULE_TYPES } from '../../src/rules/table.ts';
import { Channel } from '../../src/state/channel.ts';
import { BruteForce } from '../support/brute-force.js';
import { allOf, anyOf, not, rule } from '../support/rules.js';

// A rule's time limit starts a thread for each evaluation. These rules are all quick, and test/rules covers the limit.
beforeAll(() => {
  const { runInContext } = Script.prototype;
  Script.prototype.runInContext = function (context) {
    return runInContext.call(this, context);
  };
  return () => Object.assign(Script.prototype, { runInContext });
});

// An explanation stops comparing bodies after a time, so a pause on a busy machine would look like a disagreement.
beforeAll(() => {
  performance.now = () => 0;
  return () => delete performance.now;
});

const one = fc.constantFrom;
const pathOf = (...segments) => fc.array(one(...segments), { maxLength: 3 }).map((parts) => `/${parts.join('/')}`);
const path = pathOf('a', 'a', 'a', 'b', 'ab', 'a.b', '', '%61', 'a%2Fb');
const pattern = fc.tuple(pathOf('a', 'a', 'b', '{x}', '{x}', 'a{x}', '{x}b', '{x}.{y}'), one('', '', '/*'));
const REGEXES = [
  '^/a',
  '^/a/',
  '^/a/b$',
  '^/ab?',
  '^/a/?$',
  '^/a|b$',
  '^/a\\.b',
  '^//a',
  '^/a%2F',
  'b',
  '^/(a|b)/a',
  '^/(?!a)',
];
const small = one(1, 2, 3, '1');
const json = fc.record({ a: small, b: small }, { requiredKeys: [], noNullPrototype: true });

const pathRule = fc.oneof(
  path.map((value) => rule('pathEquals', value)),
  path.map((value) => rule('pathPrefixEquals', value)),
  pattern.map((parts) => rule('pathPattern', parts.join(''))),
  one(...REGEXES).map((value) => rule('pathMatches', value)),
);
const otherRule = fc.oneof(
  one('GET', 'post', 'HEAD').map((value) => rule('methodEquals', value)),
  fc
    .tuple(one('x', 'y', 'z'), fc.boolean())
    .map(([value, ignoreCase]) => rule('headerEquals', value, { name: 'H', ignoreCase })),
  fc.constant({ type: 'headerExists', name: 'h' }),
  one('1', '2', [], ['1'], ['1', '2'], ['1', '1']).map((value) => rule('queryEquals', value, { name: 'q' })),
  json.map((value) => rule('jsonContains', value)),
  json.map((value) => rule('jsonEquals', value)),
  small.map((value) => rule('jsonPathEquals', value, { expression: '$.a' })),
  one(1, 2, null).map((value) => rule('jsonRequestPayloadPropertyEquals', value, { property: 'a' })),
  one('1', '2').map((value) => rule('xpathEquals', value, { expression: '/a' })),
);
const { tree } = fc.letrec((tie) => {
  const parts = fc.array(tie('tree'), { maxLength: 3 });
  const groups = [parts.map((rules) => allOf(...rules)), parts.map((rules) => anyOf(...rules)), tie('tree').map(not)];
  return { tree: fc.oneof({ maxDepth: 3 }, otherRule, pathRule, pathRule, ...groups) };
});

/** Many mocks on one path make its bucket split. */
const crowded = fc
  .array(otherRule, { minLength: 1, maxLength: 3 })
  .map((rules) => allOf(rule('pathPattern', '/a'), ...rules));
const definitionOf = (matchRule) =>
  fc.record({ matchRule, priority: one(0, 0, 0, 0, 1, -1), times: one(undefined, undefined, undefined, 1, 2) });

const requestOf = (paths) =>
  fc.record({
    method: one('GET', 'POST', 'HEAD'),
    path: paths,
    header: fc.array(one('x', 'y', 'X'), { maxLength: 2 }),
    query: fc.array(one('1', '2'), { maxLength: 2 }),
    body: fc.oneof(fc.record({ json }), fc.record({ xml: one('1', '2') }), fc.constant({})),
  });

function asSent({ method, path, header, query, body: { json, xml } }) {
  const url = `${path}?${query.map((value) => `q=${value}`).join('&')}`;
  const body = Buffer.from(json ? JSON.stringify(json) : xml ? `<a>${xml}</a>` : '');
  return new MockRequest({ method, url, rawHeaders: header.flatMap((value) => ['h', value]), body }, 1000);
}

function stepsOf(matchRule, paths, ids) {
  const id = fc.nat(ids).map(String);
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ id, put: definitionOf(matchRule) }) },
    { weight: 2, arbitrary: fc.record({ id, remove: fc.constant(true) }) },
    { weight: 4, arbitrary: fc.record({ request: requestOf(paths) }) },
  );
  return fc.array(step, { maxLength: 8 * ids, size: 'max' });
}

function agree(steps) {
  const { root: scope, state } = new Channel('c', {
    compileOptions: { ruleTypes: RULE_TYPES },
    settings: { mode: 'mock' },
  });
  const model = new BruteForce();
  for (const { id, put, remove, request } of steps) {
    if (put) {
      scope.put([scope.compile(id, JSON.parse(JSON.stringify({ ...put, response: {} }))).mock]);
      model.put(id, put);
    } else if (remove) {
      expect(scope.store.delete(id)).toBe(model.mocks.delete(id));
    } else {
      const explained = nearMisses(scope, asSent(request), 1)[0]?.mismatches.length === 0;
      const winner = state.beginRequest().claim(asSent(request)).winner?.mock;
      expect(winner?.id).toBe(model.answer({ ...request, ...request.body }));
      expect(explained, 'the explanation agrees').toBe(winner !== undefined);
      expect(winner && findShadow(scope.store, winner), 'a shadowed mock never wins').toBeUndefined();
    }
  }
  for (const id of model.mocks.keys()) scope.store.delete(id);
  expect(scope.store.router.near([], () => [], 10).size, 'nothing is left behind').toBe(0);
}

test.each([
  ['a few rule trees', tree, path, 6, 1000],
  ['many paths', fc.tuple(pathRule, otherRule).map((rules) => allOf(...rules)), path, 150, 12],
  ['one crowded path', crowded, one('/a', '/a/'), 150, 12],
])('the router agrees with a brute-force matcher on %s', (_name, matchRule, paths, ids, numRuns) => {
  // Vitest cannot interrupt a synchronous test, and shrinking a failure of a thousand steps can take hours.
  const limit = { interruptAfterTimeLimit: 120_000, markInterruptAsFailure: true };
  fc.assert(fc.property(stepsOf(matchRule, paths, ids), agree), { seed: 1, numRuns, ...limit });
});
