import { once } from 'node:events';
import { createTest } from 'mockport/vitest';
import { createService } from './service.js';

const test = createTest({ server: { channels: ['payments', 'email'] } }).extend({
  // All tests share one service, which has Mockport's channels as its third parties.
  serviceUrl: [
    async ({ mockport }, use) => {
      const urls = { paymentsUrl: mockport.channel('payments').url, emailUrl: mockport.channel('email').url };
      const service = createService(urls).listen(0, '127.0.0.1');
      await once(service, 'listening');
      await use(`http://127.0.0.1:${service.address().port}`);
      service.close();
    },
    { scope: 'file' },
  ],
  // `mock` is this test's own scope. A mock left unused or a request left unmatched in it fails the test.
  payments: ({ mock }, use) => use(mock.channel('payments')),
  email: ({ mock }, use) => use(mock.channel('email')),
  order: ({ mock, serviceUrl }, use) =>
    use(async (order) => {
      const headers = { baggage: `mock-scope=${mock.scopeName}` };
      return (await fetch(`${serviceUrl}/orders`, { method: 'POST', headers, body: JSON.stringify(order) })).status;
    }),
});

const ORDER = { amount: 4200, email: 'ada@example.test' };

test.concurrent('a paid order gets a receipt', async ({ payments, email, order, expect }) => {
  await payments.post('/charges').jsonEquals({ amount: 4200 }).reply(201, { id: 'ch_1' });
  const receipt = await email.post('/messages').jsonEquals({ to: ORDER.email, subject: 'Receipt for ch_1' }).reply(202);

  expect(await order(ORDER)).toBe(201);

  await receipt.verify({ count: 1, waitMs: 2000 }); // The wait ends as soon as the request arrives.
});

test.concurrent('a declined card gets no receipt', async ({ payments, email, order, expect }) => {
  await payments.post('/charges').reply(402, { error: 'card_declined' });

  expect(await order(ORDER)).toBe(402);

  await email.verify({ route: 'POST /messages', count: 0, waitMs: 300 }); // This waits for the full 300 ms.
});

test.concurrent('a broken connection is retried with the same key', async ({ payments, email, order, expect }) => {
  await payments.post('/charges').replies([{ fault: 'reset' }, { statusCode: 201, json: { id: 'ch_2' } }]);
  const receipt = await email.post('/messages').reply(202);

  expect(await order(ORDER)).toBe(201);

  const { requests } = await payments.verify({ route: 'POST /charges', count: 2 });
  const [first, second] = requests.map(({ headers }) => headers['idempotency-key']);
  expect(first).toBeDefined();
  expect(second).toBe(first);
  await receipt.verify({ count: 1, waitMs: 2000 });
});
