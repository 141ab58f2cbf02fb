const { createTest, test } = require('mockport/jest');
const { SHARED, leavePending, meetOtherWorker, useOwnMock } = require('../cases.js');

createTest(SHARED)('two workers share a server', (fixtures) => meetOtherWorker(fixtures, 'jest'));

test.concurrent.each(['a', 'b', 'c', 'd'])('concurrent test %s', (name, { mock }) => useOwnMock(mock, name));

test.each([
  [1, 2],
  [2, 3],
])('row %i has %i', async (first, second, { mock }) => {
  expect(second).toBe(first + 1);
  await useOwnMock(mock, `${first}`);
});

test.each`
  name
  ${'a'}
`('the table has $name', ({ name }, { mock }) => useOwnMock(mock, name));

test.failing('a failure that is expected', ({ mock }) => leavePending(mock));
test.skip('skipped', ({ mock }) => leavePending(mock));
test.todo('skipped for now');

describe('with a hook', () => {
  test.beforeAll(({ mockport }) => mockport.get('/shared').id('shared').reply(200));

  test('it inherits a mock', async ({ mock }) => {
    expect((await mock.getMock('shared')).inherited).toBe(true);
  });
});

describe('with retries', () => {
  jest.retryTimes(1);
  let attempts = 0;

  test('a retry has a clean scope', async ({ mock }) => {
    expect((await mock.status()).requests).toBe(0);
    if (attempts++ === 0) await fetch(`${mock.url}/stray`);
  });
});
