import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { folder } from '../support/folder.js';
import { start } from '../support/server.js';
import { upstream } from '../support/upstream.js';
import { launchChromium } from '../ui/chromium.js';
import { baseUrlOf, recordAndReplay, sendJson } from './support.js';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

/** A page on another origin than any server's. */
async function openPage(options) {
  const site = await upstream((response) => response.writeHead(200, { 'Content-Type': 'text/html' }).end('<p>'));
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  await page.goto(site.url);
  return page;
}

/** With credentials and a header of its own, so that the browser sends a preflight and accepts no wildcard. */
const put = (page, url) =>
  page.evaluate(async (target) => {
    const headers = { 'X-App': '1', 'Content-Type': 'application/json' };
    const response = await fetch(target, { method: 'PUT', credentials: 'include', headers, body: '{"a":1}' });
    return { status: response.status, text: await response.text(), next: response.headers.get('Link') };
  }, url);

test("a mock without a method gets the page's request, and not its preflight", async () => {
  const [server, page] = [await start('--cors'), await openPage()];
  await server.mock('outage', { route: '/reports/*', times: 1, response: { statusCode: 503, content: 'down' } });
  expect(await put(page, `${baseUrlOf(server)}/reports/1`)).toMatchObject({ status: 503, text: 'down' });
  expect((await server.json('GET /api/requests')).requests.map(({ method }) => method)).toEqual(['OPTIONS', 'PUT']);
  expect(await server.status('POST /api/verify', { json: { route: '/reports/*', count: 1 } })).toBe(200);
});

test("an upstream's CORS headers lock the page out neither live nor in a replay, and its link is followed here", async () => {
  const page = await openPage();
  const answer = (response, { url, headers }) =>
    sendJson(response, url, {
      'Access-Control-Allow-Origin': 'https://app.test',
      Link: `<http://${headers.host}/next>`,
    });
  const use = async (server) => (await put(page, (await put(page, `${baseUrlOf(server)}/a`)).next.slice(1, -1))).text;
  expect(await recordAndReplay(answer, use, '--cors')).toMatchObject({ live: '"/next"', replayed: '"/next"' });
});

test("the browser accepts a forwarded cookie that was set for the upstream's domain", async () => {
  const up = await upstream((response, { headers }) =>
    response.writeHead(200, { 'Set-Cookie': 'sid=1; Domain=shop.test; Path=/' }).end(headers.cookie ?? 'none'),
  );
  const [server, page] = [await start('--cors', '--mode', 'forward', '--forward-to', up.url), await openPage()];
  const url = `${baseUrlOf(server)}/a`;
  expect([(await put(page, url)).text, (await put(page, url)).text]).toEqual(['none', 'sid=1']);
});

test('an EventSource reads a recorded stream', async () => {
  const page = await openPage();
  const answer = (response) =>
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).end('data: a\n\nevent: end\ndata: b\n\n');
  const listen = (url) =>
    new Promise((resolve) => {
      const [source, heard] = [new EventSource(url), []];
      source.onmessage = ({ data }) => heard.push(data);
      source.addEventListener('end', ({ data }) => resolve([...heard, data], source.close()));
    });
  const use = (server) => page.evaluate(listen, `${baseUrlOf(server)}/events`);
  expect(await recordAndReplay(answer, use, '--cors')).toMatchObject({ live: ['a', 'b'], replayed: ['a', 'b'] });
});

test.each(['attach', 'embed'])('a HAR that Playwright has saved with the content mode %s replays', async (content) => {
  const headers = { 'Access-Control-Allow-Origin': 'https://app.test' };
  const up = await upstream((response, { body }) => sendJson(response, String(body), headers));
  const root = folder({});
  const recordingPage = await openPage({ recordHar: { path: join(root, 'a.har'), content, urlFilter: /orders/ } });
  await recordingPage.goto(up.url);
  const live = await put(recordingPage, `${up.url}/orders`);
  await recordingPage.context().close();
  up.close();
  const server = await start('--cors', '--mocks', root);
  expect([await put(await openPage(), `${baseUrlOf(server)}/orders`), server.logs]).toEqual([live, []]);
});
