import { expect, test } from 'vitest';
import { launch } from '../support/process.js';

const START = '{"route":"/a","response":{"json":';

test.each([
  ['tiny objects', `${START}[${'{},'.repeat(3_000_000)}1]}}`, 'json'],
  ['escapes beside an exact number', `${START}[1.0,"${'\\n'.repeat(5_000_000)}"]}}`, 'json'],
  ['YAML in double quotes', `${START}"${'a'.repeat(8_000_000)}"}}`, 'yaml'],
])('%s that would fill the heap are refused', async (_name, body, type) => {
  const server = await launch([], { NODE_OPTIONS: '--max-old-space-size=128' });
  const headers = { 'content-type': `application/${type}` };
  const { status, json } = await server.send('PUT /api/mock/m', { body, headers });
  expect([status, json.detail]).toEqual([400, expect.stringContaining('too many values')]);
});

test('a request body that would fill the heap is not taken for one that differs', async () => {
  const server = await launch([], { NODE_OPTIONS: '--max-old-space-size=128' });
  await server.mock('m', { matchRule: { type: 'not', rule: { type: 'jsonContains', value: [1] } } });
  expect(await server.text('POST /mock/a', { body: `[${'{},'.repeat(3_000_000)}1]` })).toMatch(
    /^mock not matched.*too many values/s,
  );
});
