import { expect } from 'vitest';
import { start } from './server.js';
import { upstream } from './upstream.js';

/** A server that records what `answer` gives. `player` starts another one with its export. */
export async function recording(answer, ...flags) {
  const up = await upstream(answer);
  const server = await start('--forward-to', up.url, '--mode', 'record', ...flags);
  const exported = () => server.text('GET /api/export');
  async function player(...own) {
    const other = await start(...own);
    expect(await other.status('POST /api/import', { body: await exported() })).toBe(200);
    return other;
  }
  const forwarded = async () => (await server.json('GET /api/requests')).requests.at(-1).forwarded;
  return { ...server, up, forwarded, exported, player, mocks: async () => JSON.parse(await exported()).mocks };
}
