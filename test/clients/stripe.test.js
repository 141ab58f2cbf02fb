import Stripe from 'stripe';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { recordAndReplay, sendJson } from './support.js';

/** The SDK takes no base path, so its requests get `/mock` on their way out. */
function stripeFor({ port }, key = 'sk_test_hush1') {
  const httpClient = Stripe.createFetchHttpClient((url, init) => fetch(url.replace('/v1/', '/mock/v1/'), init));
  return new Stripe(key, { host: '127.0.0.1', port, protocol: 'http', telemetry: false, httpClient });
}

test('on the direct port, it retries a broken connection and raises a decline', async () => {
  const server = await start('--direct-port', '0');
  const [{ directPort }] = (await server.json('GET /api/channels')).channels;
  const stripe = new Stripe('sk_test_a', { host: '127.0.0.1', port: directPort, protocol: 'http', telemetry: false });
  const matchRule = { type: 'formEquals', name: 'metadata[order]', value: '7' };
  const decline = { statusCode: 402, json: { error: { type: 'card_error', code: 'card_declined' } } };
  await server.mock('pay', { route: 'POST /v1/payment_intents', matchRule, responses: [{ fault: 'reset' }, decline] });
  await expect(
    stripe.paymentIntents.create({ amount: 1, currency: 'eur', metadata: { order: 7 } }),
  ).rejects.toMatchObject({
    type: 'StripeCardError',
    code: 'card_declined',
  });
  const keys = (await server.json('GET /api/requests')).requests.map(({ headers }) => headers['idempotency-key']);
  expect(keys).toEqual([expect.any(String), keys[0]]);
});

test("on the direct port, a header in a call's options chooses the scope", async () => {
  const server = await start('--direct-port', '0');
  const [{ directPort }] = (await server.json('GET /api/channels')).channels;
  const stripe = new Stripe('sk_test_a', { host: '127.0.0.1', port: directPort, protocol: 'http', telemetry: false });
  for (const id of ['a', 'b'])
    await server.scope(id).mock('pay', { route: 'POST /v1/payment_intents', response: { json: { id } } });
  const pay = (scope) =>
    stripe.paymentIntents.create({ amount: 1, currency: 'eur' }, { headers: { 'X-Mock-Scope': scope } });
  expect([await pay('a'), await pay('b')]).toEqual([{ id: 'a' }, { id: 'b' }]);
});

function api(response, { method, url, body }) {
  if (method === 'POST') {
    const amount = Number(new URLSearchParams(String(body)).get('amount'));
    return sendJson(response, { id: `pi_${amount}`, amount, client_secret: 'pi_1_secret_hush2' });
  }
  const isLast = url.includes('starting_after');
  sendJson(response, {
    object: 'list',
    url: '/v1/customers',
    has_more: !isLast,
    data: [{ id: isLast ? 'cus_2' : 'cus_1' }],
  });
}

test('a replay tells payments apart, ignores a changing field, and pages', async () => {
  const use = async (server, isReplay) => {
    const stripe = stripeFor(server, isReplay ? 'sk_test_other' : undefined);
    const pay = async (amount) =>
      (await stripe.paymentIntents.create({ amount, currency: 'eur', metadata: { run: String(isReplay) } })).id;
    const payments = isReplay ? [await pay(2), await pay(1)].reverse() : [await pay(1), await pay(2)];
    const customers = await stripe.customers.list({ limit: 1 }).autoPagingToArray({ limit: 9 });
    return [...payments, ...customers.map(({ id }) => id)];
  };
  const { live, replayed, exported } = await recordAndReplay(api, use, '--record-ignore', 'run');
  expect([live, replayed]).toEqual(Array(2).fill(['pi_1', 'pi_2', 'cus_1', 'cus_2']));
  expect(exported).not.toContain('hush');
});
