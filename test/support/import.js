import { expect } from 'vitest';
import { start } from './server.js';

/** A server that has imported a document. `warnings` are those of the import. */
export async function importing(json, ...flags) {
  const server = await start(...flags);
  const { status, text, rawHeaders } = await server.send('POST /api/import', { json });
  expect(status, text).toBe(200);
  return { ...server, warnings: rawHeaders.filter((_, index) => rawHeaders[index - 1] === 'Mockport-Warning') };
}

/** The first error of an import that must be refused whole. */
export async function refusalOf(json, ...flags) {
  const server = await start(...flags);
  const answer = await server.send('POST /api/import', { json });
  expect([answer.status, (await server.json('GET /api/mock')).total]).toEqual([400, 0]);
  return `${answer.json.errors[0].pointer}: ${answer.json.errors[0].message}`;
}
