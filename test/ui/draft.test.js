import { expect, test } from 'vitest';
import { draftOf, idFor } from '../../src/ui/requests/draft.ts';
import { start } from '../support/server.js';
import { AWKWARD_REQUESTS } from './awkward-requests.js';

async function draftFrom(line, options) {
  const server = await start();
  expect(await server.status(line, options)).toBe(400);
  const [request] = (await server.json('GET /api/requests')).requests;
  expect(await server.mock(idFor(request), draftOf(request))).toBeUndefined();
  return server;
}

test.each(AWKWARD_REQUESTS)('a draft matches %s', async (_name, line, options) => {
  const server = await draftFrom(line, options);
  expect(await server.status(line, options)).toBe(200);
});

test.each([
  ['path', ['GET /mock/a/:id'], ['GET /mock/a/7']],
  ['query', ['GET /mock/a?b=1&b=2'], ['GET /mock/a?b=1']],
  ['origin', ['GET http://a.test/a'], ['GET http://b.test/a']],
  ['last digit', ['PUT /mock/a', { body: '[9007199254740993]' }], ['PUT /mock/a', { body: '[9007199254740992]' }]],
  ['byte', ['PUT /mock/a', { body: Buffer.of(0xfe) }], ['PUT /mock/a', { body: Buffer.of(0xff) }]],
])('a draft does not match another %s', async (_name, drafted, other) => {
  const server = await draftFrom(...drafted);
  expect(await server.status(...other)).toBe(400);
});
