import { expect, test } from 'vitest';
import { launch } from '../support/process.js';
import { upstream } from '../support/upstream.js';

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

test('an answer that would fill the heap is not recorded with its credentials', async () => {
  const up = await upstream((response) => response.end(`[${'0,'.repeat(3_000_000)}{"password":271828}]`));
  const flags = ['--forward-to', up.url, '--mode', 'record'];
  const server = await launch(flags, { NODE_OPTIONS: '--max-old-space-size=128' });
  expect(await server.status('GET /mock/a')).toBe(200);
  expect(await server.json('GET /api/export')).toMatchObject({ mocks: [] });
  const { requests } = await server.json('GET /api/requests');
  expect(requests[0].forwarded.notRecorded).toMatch(/credentials.*too many values/);
});

test('the young generation, which Node 24 makes large, is not counted as room', async () => {
  const server = await launch([], { NODE_OPTIONS: '--max-old-space-size=128 --max-semi-space-size=64' });
  const { status, json } = await server.send('PUT /api/mock/m', { body: `${START}[${'1.0,'.repeat(1_620_000)}1]}}` });
  expect([status, json.detail]).toEqual([400, expect.stringContaining('too many values')]);
});
