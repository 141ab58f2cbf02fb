/** @jest-environment jsdom */
const { createTest } = require('mockport/jest');

const test = createTest({ server: { cors: true } });

test('under jsdom', async ({ mock }) => {
  const events = await mock.events();
  await mock.get('/a').id('a').reply(200, 'for the page');

  const request = new XMLHttpRequest();
  request.open('GET', `${mock.url}/a`);
  await new Promise((resolve) => Object.assign(request, { onloadend: resolve }).send());

  expect(request.responseText).toBe('for the page');
  expect((await mock.requests({ matched: false })).requests).toStrictEqual([]);
  expect((await events[Symbol.asyncIterator]().next()).value).toMatchObject({ type: 'mock', data: { id: 'a' } });
});
