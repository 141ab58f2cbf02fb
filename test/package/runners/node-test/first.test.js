const assert = require('node:assert/strict');
const { it } = require('node:test');
const { createTest, test } = require('mockport/node-test');
const { CASES, SHARED, leavePending, meetOtherWorker } = require('../cases.js');

createTest(SHARED)('two workers share a server', (_, fixtures) => meetOtherWorker(fixtures, 'node'));

for (const [name, body] of CASES) test(name, (_, fixtures) => body(fixtures));

test('a request during clean-up', (t, { mock }) => t.after(() => fetch(`${mock.url}/late`)));

test('a clean-up that throws', (t) => t.after(() => assert.fail('the clean-up failed')));

test('a timeout', { timeout: 2000 }, async (_, { mock }) => {
  await leavePending(mock);
  await new Promise(() => {});
});

it('a test of Node itself', async (t) => leavePending((await test.fixtures(t)).mock));

test.skip('skipped', (_, { mock }) => leavePending(mock));

test('skipped while it runs', async (t, { mock }) => {
  await leavePending(mock);
  t.skip();
});

test('the earlier scopes are gone', async (_, { mockport }) => {
  assert.equal((await mockport.scopes()).scopes.length, 1);
});
