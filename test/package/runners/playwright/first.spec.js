const { createTest, expect, test } = require('mockport/playwright');
const { CASES, SHARED, leavePending, meetOtherWorker } = require('../cases.js');

createTest(SHARED)('two workers share a server', ({ mock, mockport }) => meetOtherWorker({ mock, mockport }, 'pw'));

for (const [name, body] of CASES) test(name, ({ mock, mockport }) => body({ mock, mockport }));

test('skipped while it runs', async ({ mock }) => {
  await leavePending(mock);
  test.skip();
});

test.describe(() => {
  test.describe.configure({ retries: 1 });

  test('a retry has a clean scope', async ({ mock }, { retry }) => {
    expect((await mock.status()).requests).toBe(0);
    if (retry === 0) await fetch(`${mock.url}/stray`);
  });
});
