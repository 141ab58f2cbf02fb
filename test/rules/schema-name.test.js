import { expect, test } from 'vitest';
import { start } from '../support/server.js';

test('a $schema that is no text is refused', async () => {
  const server = await start();
  const matchRule = { type: 'jsonSchema', value: { $schema: { toString: 1 } } };
  expect(await server.refusal({ matchRule, response: {} })).toMatch(/must name draft-07/);
});
