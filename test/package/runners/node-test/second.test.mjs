import assert from 'node:assert/strict';
import { beforeEach, describe } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createTest, test } from 'mockport/node-test';
import { meetOtherWorker, SHARED, useOwnMock } from '../cases.js';

createTest(SHARED)('two workers share a server', (_, fixtures) => meetOtherWorker(fixtures, 'node'));

describe('concurrent tests', { concurrency: true }, () => {
  for (const name of 'abcd') test('have the same name', (_, { mock }) => useOwnMock(mock, name));
});

describe('with hooks', () => {
  test.before((_, { mockport }) => mockport.get('/shared').id('shared').reply(200));
  beforeEach(async (t) => (await test.fixtures(t)).mock.get('/own').id('own').optional().reply(200));

  test('a test has the mocks of both', async (_, { mock }) => {
    assert.equal((await mock.getMock('shared')).inherited, true);
    assert.ok(!(await mock.getMock('own')).inherited);
  });
});

test('a later test has the same server', async (t, { mock }) => {
  await mock.getMock('shared');
  await t.test('a subtest has a scope of its own', async (subtest) => {
    assert.notEqual((await test.fixtures(subtest)).mock.scopeName, mock.scopeName);
  });
});

await test('fake timers stop neither the client nor the server', async (t, { mock }) => {
  t.mock.timers.enable();
  for (const _ of [1, 2, 3]) await mock.verify({ route: '/a', count: 0, waitMs: 20 });
});

// Node takes the file for finished now, and runs its `after` hooks.
await sleep(100);
test('a test after a pause', (_, { mock }) => useOwnMock(mock, 'late'));
