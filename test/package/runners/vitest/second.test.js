import { expect, vi } from 'vitest';
import { meetOtherWorker, SHARED } from '../cases.js';

vi.useFakeTimers();
const { createTest, test } = await import('mockport/vitest');

test('fake timers were on before the import', async ({ mock }) => {
  for (const _ of [1, 2, 3]) expect((await mock.verify({ route: '/a', count: 0, waitMs: 20 })).ok).toBe(true);
  vi.useRealTimers();
});

createTest(SHARED)('two workers share a server', ({ mock, mockport }) => meetOtherWorker({ mock, mockport }, 'vitest'));
