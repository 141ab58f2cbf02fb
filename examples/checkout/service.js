// The service under test. It charges a card, then sends a receipt, and knows its third parties only by their base URLs.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const post = (url, body, headers) =>
  fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(5000),
  });

export function createService({ paymentsUrl, emailUrl }) {
  async function checkOut({ amount, email }, context) {
    // Both attempts use the same key, so that the card is never charged twice.
    const headers = { ...context, 'Idempotency-Key': randomUUID() };
    const tryCharge = () => post(`${paymentsUrl}/charges`, { amount }, headers);
    const charge = await tryCharge().catch(tryCharge);
    if (charge.status === 402) return 402;
    if (!charge.ok) return 502;

    // The customer does not wait for the receipt.
    const { id } = await charge.json();
    post(`${emailUrl}/messages`, { to: email, subject: `Receipt for ${id}` }, context).catch(console.error);
    return 201;
  }

  return createServer(async (request, response) => {
    if (request.method !== 'POST' || request.url !== '/orders') return response.writeHead(404).end();
    const order = await json(request).catch(() => null);
    if (!order) return response.writeHead(400).end();

    // The W3C baggage header is passed on, as OpenTelemetry would do. In a test, it names the Mockport scope.
    const { baggage } = request.headers;
    response.writeHead(await checkOut(order, baggage ? { baggage } : {}).catch(() => 502)).end();
  });
}
