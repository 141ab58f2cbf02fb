// The limits on how much a channel keeps.
import assert from 'node:assert/strict';
import { MIB, mock } from './payloads.js';

const MAX_MOCKS = 200_000;
const MAX_SCOPES = 10_000;
const JOURNAL_SIZE = 10_000;

const mocksFrom = (first, length) =>
  Array.from({ length }, (_, i) => ({
    id: `m${first + i}`,
    route: `GET /users/${first + i}/:part`,
    response: { json: { id: first + i } },
  }));

/** Sends `count` requests, a few at a time. Each must get this status. */
async function repeat(count, status, send) {
  let next = 0;
  const work = async () => {
    while (next < count) assert.equal((await send(next++)).status, status);
  };
  await Promise.all(Array.from({ length: 16 }, work));
}

const journalIn = ({ text }) => JSON.parse(text);

export const COUNTS = {
  async 'mocks, in one import'({ under, over }) {
    await under(200, 'POST /api/import', { json: mocksFrom(0, MAX_MOCKS) });
    assert.equal((await under(200, 'GET /mock/users/199999/a')).text, '{"id":199999}');
    await under(200, 'GET /api/export');
    await under(204, 'PUT /api/mock/m0', { json: { route: '/replaced', response: {} } });
    await over(409, 'PUT /scope/s/api/mock/more', { json: { route: '/more', response: {} } });
  },
  async 'mocks, far too many'({ server, over }) {
    await over(409, 'POST /api/import', { json: mocksFrom(0, 2 * MAX_MOCKS) });
    assert.equal(JSON.parse((await server.send('GET /api/mock')).text).total, 0);
  },
  async scopes({ server, under, over }) {
    await repeat(MAX_SCOPES, 204, (i) =>
      server.send(`PUT /scope/s${i}/api/mock/m`, { json: { route: '/a', response: { json: i } } }),
    );
    await repeat(MAX_SCOPES, 200, (i) => server.send(`GET /scope/s${i}/mock/a`));
    assert.equal((await under(200, 'GET /scope/s9999/mock/a')).text, '9999');
    await repeat(MAX_SCOPES, 409, (i) => server.send(`GET /scope/more${i}/mock/a`));
    await over(409, 'GET /scope/more/api/mock');
    await under(204, 'POST /scope/s0/api/reset');
    await under(200, 'GET /scope/more/api/mock');
  },
  async 'journal, entries'({ server, under, over }) {
    await mock(server, 'm', { route: '/a' });
    await repeat(JOURNAL_SIZE, 200, () => server.send('GET /mock/a'));
    assert.equal(journalIn(await under(200, 'GET /api/requests')).dropped, 0);
    await repeat(3 * JOURNAL_SIZE, 200, () => server.send('GET /mock/a'));
    const { requests, dropped } = journalIn(await over(200, 'GET /api/requests'));
    assert.deepEqual([requests.length, dropped], [JOURNAL_SIZE, 3 * JOURNAL_SIZE]);
  },
  async 'journal, bytes'({ server, under, over }) {
    await mock(server, 'm', { route: '/a' });
    // JSON escapes each of these bytes as six characters.
    const body = Buffer.alloc(MIB, 1);
    await repeat(62, 200, () => server.send('POST /mock/a', { body }));
    assert.equal(journalIn(await under(200, 'GET /api/requests')).dropped, 0);
    await repeat(1000, 200, () => server.send('POST /mock/a', { body }));
    const { requests, dropped } = journalIn(await over(200, 'GET /api/requests?brief=true'));
    assert.ok(requests.length <= 64 && requests.length + dropped === 1062, `${requests.length} were kept`);
  },
  async 'journal, one body'({ server, under, over }) {
    await mock(server, 'm', { route: '/a' });
    const kept = async (side, size) => {
      await side(200, 'POST /mock/a', { body: 'a'.repeat(size) });
      const [{ body, bodyTruncated = false }] = journalIn(await server.send('GET /api/requests?last=1')).requests;
      return [body.length, bodyTruncated];
    };
    assert.deepEqual(await kept(under, MIB), [MIB, false]);
    assert.deepEqual(await kept(over, 16 * MIB), [MIB, true]);
  },
};
