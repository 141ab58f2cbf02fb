// Soak test cases in which the client or the server breaks the connection.
import assert from 'node:assert/strict';
import { once } from 'node:events';

const FAULTS = { reset: /^$/, close: /^$/, truncate: /^HTTP\/1.1 200.*\r\n\r\nab$/s, garbage: /^(?!HTTP\/1.1 200)./s };
const HOUR_MS = 3_600_000;
const ENDLESS = [
  { fault: 'hang' },
  { delayMs: HOUR_MS },
  { events: [{ data: 1 }, { data: 2, delayMs: HOUR_MS }] },
  { content: 'x'.repeat(20_000), bytesPerSecond: 10 },
];

export const BROKEN = {
  async faults({ mock, raw }) {
    for (const [fault, expected] of Object.entries(FAULTS)) {
      await mock(fault, { route: `/${fault}`, response: { fault, ...(fault === 'truncate' && { content: 'abcd' }) } });
      assert.match(await raw(`GET /mock/${fault}`).closed, expected);
    }
  },
  /** These mocks belong to the channel, so no reset cleans up after their clients. */
  async 'clients that leave before the answer ends'({ channel: { mock, raw, arrived, check }, name }) {
    for (const [index, response] of ENDLESS.entries()) {
      await mock(name, { route: `/${name}/${index}`, response });
      const { socket } = raw(`GET /mock/${name}/${index}`);
      await arrived(`/${name}/${index}`);
      if (Math.random() < 0.5) socket.destroy();
      else socket.resetAndDestroy();
    }
    await check(`DELETE /api/mock/${name}`, {}, 204);
  },
  async 'clients that leave in the middle of a request'({ raw, check }) {
    const partial = `Content-Length: 100000\r\n\r\n${'x'.repeat(20_000)}`;
    const all = [raw('POST /mock/a', partial), raw('PUT /api/mock/a', partial), raw('PURR /mock/a', 'Half: a')];
    for (const { socket } of all) socket.end();
    for (const { closed } of all) assert.doesNotMatch(await closed, /^HTTP\/1.1 [25]/);
    await check('GET /api/mock', {}, 200, /"total":0/);
  },
  async 'listeners that leave'({ channel: { raw, check }, name }) {
    const wait = JSON.stringify({ route: `/${name}/never`, waitMs: HOUR_MS });
    const verification = raw('POST /api/verify', `Content-Length: ${wait.length}\r\n\r\n${wait}`);
    const events = raw('GET /api/events');
    await once(events.socket, 'data');
    await check(`GET /mock/${name}`, {}, 400);
    for (const { socket } of [verification, events]) socket.destroy();
    assert.match(await events.closed, /^HTTP\/1.1 200/);
  },
  async 'a reset that ends what waits'({ mock, raw, arrived, check }) {
    await mock('late', { route: '/a', response: { delayMs: HOUR_MS } });
    const { closed } = raw('GET /mock/a');
    await arrived('/a');
    await check('POST /api/reset', {}, 204);
    assert.equal(await closed, '');
  },
};
