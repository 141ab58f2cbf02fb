const assert = require('node:assert/strict');
const { createTest, test } = require('mockport/jest');
const { CASES, SHARED, leavePending, meetOtherWorker } = require('../cases.js');

createTest(SHARED)('two workers share a server', (fixtures) => meetOtherWorker(fixtures, 'jest'));

for (const [name, body] of CASES) test(name, body);

test('a failed assert', async ({ mock }) => {
  await leavePending(mock);
  assert.equal(1, 2);
});

test('a timeout', async ({ mock }) => {
  await leavePending(mock);
  await new Promise(() => {});
}, 2000);
