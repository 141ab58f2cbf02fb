import { expect, test } from 'vitest';
import { allOf, anyOf, rule } from '../support/rules.js';
import { start } from '../support/server.js';

test('keys come in any letter case, and are read back in ours', async () => {
  const server = await start();
  const matchRule = rule('pathEquals', 'a');
  await server.mock(
    'a',
    JSON.stringify({ MATCHRULE: matchRule, Response: { statuscode: 201, Headers: null, Content: null } }),
  );
  expect(await server.send('GET /mock/a')).toMatchObject({ status: 201, text: '' });
  const { definition } = await server.json('GET /api/mock/a');
  expect(definition).toEqual({ matchRule, response: { statusCode: 201, headers: null, content: null } });
});

test('a typed client may send every field of its struct on every rule', async () => {
  const server = await start();
  const blank = { value: '', property: '', rules: null };
  const matchRule = { ...blank, ...allOf({ ...blank, ...rule('pathEquals', 'a') }, { ...blank, type: 'allOf' }) };
  expect(await server.mock('a', { matchRule })).toContain('is ignored');
  expect([await server.status('GET /mock/a'), await server.status('GET /mock/b')]).toEqual([200, 400]);
});

test('an empty allOf always holds, and an empty anyOf never', async () => {
  const server = await start();
  await server.mock('all', { matchRule: allOf() });
  expect(await server.mock('any', { matchRule: anyOf(), priority: 1 })).toContain('never holds');
  expect(await server.text('GET /mock')).toBe('all');
});

test('a miss is a 400 in plain text that begins "mock not matched"', async () => {
  const server = await start();
  const { status, text, headers } = await server.send('GET /mock/<script>');
  expect([status, headers['content-type'], headers['x-content-type-options']]).toEqual([
    400,
    'text/plain; charset=utf-8',
    'nosniff',
  ]);
  expect(text).toMatch(/^mock not matched/);
});
