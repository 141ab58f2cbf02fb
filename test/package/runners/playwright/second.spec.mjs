import { once } from 'node:events';
import { createServer } from 'node:http';
import { test as base, mergeTests } from '@playwright/test';
import { createTest, expect } from 'mockport/playwright';
import { meetOtherWorker, SHARED } from '../cases.js';

const withSite = base.extend({
  /** A server that is not Mockport. It redirects to the URL in `?to`, and lists the scopes that it is sent. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's dependencies from this pattern
  site: async ({}, use) => {
    const scopes = [];
    const server = createServer(({ url, method, headers }, response) => {
      if (headers['x-mock-scope']) scopes.push(`${url} ${headers['x-mock-scope']}`);
      const to = new URL(url, 'http://a').searchParams.get('to');
      const common = { 'Content-Type': 'text/html', 'Access-Control-Allow-Origin': '*' };
      response.writeHead(to ? 302 : 200, to ? { ...common, Location: to } : common).end(`site ${method}`);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await use(`http://127.0.0.1:${server.address().port}`);
    server.close().closeAllConnections();
    expect(scopes).toEqual([]);
  },
});

const remote = mergeTests(createTest(SHARED), withSite);
const test = mergeTests(createTest({ server: { channels: ['a', 'b'], directPort: 0 } }), withSite);

const fetchIn = (page, url, init) => page.evaluate(async (args) => (await fetch(...args)).text(), [url, init]);

remote('two workers share a server', ({ mock, mockport }) => meetOtherWorker({ mock, mockport }, 'pw'));

remote(
  'a page needs no CORS setting on a running server, even after a reset',
  async ({ page, mock, mockport, site }) => {
    await mock.reset();
    await mock.put('/a').jsonEquals({ a: 1 }).reply(200, 'stored');
    await page.goto(site);
    const init = { method: 'PUT', headers: { 'Content-Type': 'application/json' }, body: '{"a": 1}' };
    expect(await fetchIn(page, `${mockport.url}/a`, init)).toBe('stored');
    expect((await mock.status()).requests).toBe(1);
  },
);

remote("a page's unmatched request", async ({ page, mock, mockport, site }) => {
  await mock.get('/users/7').optional().reply(200);
  await page.goto(site);
  await fetchIn(page, `${mockport.url}/users/8`);
});

test('every channel and port gets the scope, and no other server does', async ({ page, mock, mockport, site }) => {
  await mock.get('/a').times(3).reply(200, 'a');
  await mock.channel('b').get('/b').reply(200, 'b');
  const [{ directUrl }] = (await mock.channels()).channels;
  const byName = mockport.url.replace('127.0.0.1', 'localhost');
  await page.goto(site);

  const urls = [`${mockport.url}/a`, `${byName}/a`, `${directUrl}/a`, `${mockport.channel('b').url}/b`, site];
  expect(await Promise.all(urls.map((url) => fetchIn(page, url)))).toEqual(['a', 'a', 'a', 'b', 'site GET']);
});

test('a scope that the page names is kept', async ({ page, mockport, site }) => {
  await mockport.scope('other').get('/a').reply(200, 'other');
  await page.goto(site);
  for (const headers of [{ 'X-Mock-Scope': 'other' }, { baggage: 'mock-scope=other' }])
    expect(await fetchIn(page, `${mockport.url}/a`, { headers })).toBe('other');
});

test('frames, workers and popups', async ({ page, mock, mockport, site }) => {
  await mock.get('/a').times(3).reply(200, 'a');
  const url = `${mockport.url}/a`;
  await page.goto(site);

  await page.setContent(`<iframe src="${url}"></iframe>`);
  await expect(page.frameLocator('iframe').locator('body')).toHaveText('a');
  const inWorker = (code) =>
    new Promise((resolve) => {
      new Worker(URL.createObjectURL(new Blob([code]))).onmessage = ({ data }) => resolve(data);
    });
  expect(await page.evaluate(inWorker, `fetch('${url}').then((r) => r.text()).then(postMessage)`)).toBe('a');
  const [popup] = await Promise.all([page.waitForEvent('popup'), page.evaluate((url) => void window.open(url), url)]);
  await expect(popup.locator('body')).toHaveText('a');
});

test('redirects', async ({ page, mock, mockport, site }) => {
  await mock.get('/first').reply(302, '', { Location: '/mock/second', 'Set-Cookie': 'seen=1' });
  await mock
    .get('/second')
    .cookie('seen', '1')
    .reply(302, '', { Location: `${site}/back` });
  await mock.get('/away').reply(302, '', { Location: `${site}/back` });

  await page.goto(`${site}/?to=${mockport.url}/first`);
  await expect(page).toHaveURL(`${site}/back`);
  expect(await fetchIn(page, `${mockport.url}/away`)).toBe('site GET');
});

test('API requests', async ({ page, request, mock, mockport, site }) => {
  await mock.post('/first').query('q', '1').times(2).reply(307, '', { Location: 'second' });
  await mock.post('/second').bodyEquals('text').times(2).reply(303, '', { Location: site });
  await mock.get('/loop').reply(302, '', { Location: 'loop' });

  for (const api of [request, page.request]) {
    const response = await api.post(`${mockport.url}/first`, { data: 'text', params: { q: 1 } });
    expect(await response.text()).toBe('site GET');
  }
  expect((await request.get(`${mockport.url}/loop`, { maxRedirects: 0 })).status()).toBe(302);
  await expect(request.get(`${mockport.url}/loop`)).rejects.toThrow('Max redirect count exceeded');
});

test("the test's own routes still work", async ({ page, mock, mockport, site }) => {
  await mock.post('/a').bodyEquals('text').times(2).reply(200, 'a');
  await page.goto(site);
  for (const handle of [
    (route) => route.continue(),
    async (route) => route.fulfill({ response: await route.fetch() }),
  ]) {
    await page.route('**/a', handle, { times: 1 });
    expect(await fetchIn(page, `${mockport.url}/a`, { method: 'POST', body: 'text' })).toBe('a');
  }
});
