import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../src/index.ts';

test('the client takes a URL wherever it takes a route, and its mocks are shown by that route', async () => {
  const mock = await startServer();
  onTestFinished(() => mock.close());
  const url = 'https://api.shop.test/find?q=red+hat&n=1%262';
  const handle = await mock.get(url).header('X-Key', 'a').reply(200, 'found');
  await expect(handle.verify()).rejects.toThrow(`to the mock GET ${url} (headerEquals X-Key: "a"), but got none`);

  const response = await fetch(`${mock.url}/find?n=1%262&q=red%20hat`, { headers: { 'X-Key': 'a' } });
  expect(await response.text()).toBe('found');
  await fetch(`${mock.url}/find?q=cap`);
  expect((await mock.verify({ route: `GET ${url}` })).count).toBe(1);
  expect((await mock.requests({ route: url })).requests.map(({ mock }) => mock)).toEqual([handle.id]);
});
