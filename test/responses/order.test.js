import { expect, test } from 'vitest';
import { start } from '../support/server.js';

const responses = [{ content: 'a' }, { content: 'b' }, { content: 'c' }];

async function answers(server, count) {
  let all = '';
  for (let turn = 0; turn < count; turn++) all += await server.text('GET /mock/x');
  return all;
}

test.each([
  [undefined, 'abccc'],
  ['sequence', 'abccc'],
  ['cycle', 'abcab'],
])('the order %s gives %s, and starts again when the mock is replaced', async (order, expected) => {
  const server = await start();
  for (const _ of [1, 2]) {
    await server.mock('m', { route: '/x', order, responses });
    await server.send('POST /api/explain', { json: { method: 'GET', url: '/x' } });
    expect(await answers(server, 5)).toBe(expected);
  }
});

test('parallel requests each get their own step', async () => {
  const server = await start();
  const steps = Array.from({ length: 30 }, (_, index) => `${index}`);
  await server.mock('m', { route: '/x', responses: steps.map((content) => ({ content, delayMs: 5 })) });
  expect((await Promise.all(steps.map(() => server.text('GET /mock/x')))).sort()).toEqual(steps.sort());
});

test('a random order follows the weights', async () => {
  const server = await start('--seed', '1');
  const weighted = [
    { content: 'z', weight: 0 },
    { content: 'a', weight: 3 },
    { content: 'b' },
    { content: 'z', weight: 0 },
  ];
  await server.mock('m', { route: '/x', order: 'random', responses: weighted });
  const all = await answers(server, 400);
  expect(all).toMatch(/^[ab]+$/);
  expect(Math.abs(all.replaceAll('b', '').length - 300)).toBeLessThan(30);
});

test('a seed repeats every random choice, in another server and after a reset', async () => {
  const content = '{{uuid}} {{randomInt 1 1000}} {{randomString 5}} {{randomChoice 1 2 3}}|';
  const run = async (server) => {
    await server.send('POST /api/reset');
    const delayMs = { min: 0, max: 1 };
    await server.mock('m', {
      route: '/x',
      order: 'random',
      responses: [...responses, { template: true, content, delayMs }],
    });
    return answers(server, 30);
  };
  const [one, two, other, unseeded] = await Promise.all([
    start('--seed=7'),
    start('--seed=7'),
    start('--seed=8'),
    start(),
  ]);
  const first = await run(one);
  expect(first).toContain('|');
  expect([await run(one), await run(two)]).toEqual([first, first]);
  expect(await run(other)).not.toBe(first);
  expect(await run(unseeded)).not.toBe(await run(unseeded));
});

test.each([
  [{ responses: [] }, '/responses: must not be empty'],
  [{ response: {}, responses }, '/responses: give "response" or "responses", not both'],
  [{ responses, order: 'cylce' }, 'did you mean "cycle"?'],
  [{ responses: [{}, { weight: 2 }] }, '/responses/1/weight: a weight needs "order": "random"'],
  [{ responses: [{ weight: 0 }], order: 'random' }, 'the weights must add up'],
  [{ responses: [{}, { status: 1 }] }, '/responses/1/status: unknown key'],
])('%j is refused', async (definition, error) => {
  expect(await (await start()).refusal({ route: '/x', ...definition })).toContain(error);
});
