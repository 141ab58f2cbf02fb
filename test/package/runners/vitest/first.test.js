import { createTest, test } from 'mockport/vitest';
import { CASES, leavePending, meetOtherWorker, SHARED } from '../cases.js';

createTest(SHARED)('two workers share a server', ({ mock, mockport }) => meetOtherWorker({ mock, mockport }, 'vitest'));

for (const [name, body] of CASES) test(name, ({ mock, mockport }) => body({ mock, mockport }));

test('skipped while it runs', async ({ mock, skip }) => {
  await leavePending(mock);
  skip();
});
