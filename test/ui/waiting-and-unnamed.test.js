import { expect, test } from 'vitest';
import { launch } from '../support/process.js';
import { detailOf, dialogOf, press, rowsOf, textOf, textsOf, visit } from './page.js';

const diagnosisOf = (page) => page.getByRole('region', { name: 'Why it missed' });

test('a deferred request reads as waiting until the test answers it', async () => {
  const server = (await launch()).scope('t');
  await server.mock('pay', { route: '/pay', response: { deferred: { timeoutMs: 60_000 } } });
  await server.mock('slow', { route: '/slow', response: { delayMs: 60_000 } });
  const page = await visit(server, '#/requests?scope=t');
  await page.getByText('No requests yet').waitFor();
  server.send('GET /mock/slow').catch(() => {});
  await textsOf(rowsOf(page).locator('.duration')).toEqual(['pending']);
  const answer = server.text('POST /mock/pay');
  await textsOf(rowsOf(page).locator('.duration')).toEqual(['waiting', 'pending']);

  await rowsOf(page).first().click();
  await textOf(detailOf(page)).toMatch(/waiting for the test.*POST \/scope\/t\/api\/deferred\/2\./);
  await server.send('POST /api/deferred/2', { json: { statusCode: 201, content: 'paid in full' } });
  expect(await answer).toBe('paid in full');
  await textOf(rowsOf(page).first()).toMatch(/201 pay .*s$/);
  await textOf(detailOf(page)).toContain('paid in full');
  await textOf(detailOf(page)).not.toContain('waiting');

  await page.keyboard.press('2');
  await textsOf(page.locator('td.answer')).toEqual(['deferred', '200']);
});

test('a deferred request that times out becomes unmatched', async () => {
  const server = await launch();
  await server.mock('pay', { route: '/pay', response: { deferred: { timeoutMs: 4000 } } });
  const page = await visit(server);
  await page.getByText('No requests yet').waitFor();
  const status = server.status('POST /mock/pay');
  await rowsOf(page).filter({ hasText: 'waiting' }).click();
  expect(await status).toBe(504);
  await textOf(rowsOf(page)).toMatch(/504 no match/);
  await textOf(diagnosisOf(page)).toMatch(/got no answer within 4000 ms\. [^.]*\.$/);
});

test.each(['GET', 'HEAD'])('a %s without /mock is not said to match', async (method) => {
  const server = await launch();
  await server.mock('users', { route: '/users' });
  await fetch(`http://127.0.0.1:${server.port}/users?a=1`, { method });
  const page = await visit(server);
  await textOf(rowsOf(page)).toMatch(/\/users\?a=1 404 no match/);
  await rowsOf(page).click();
  await textOf(diagnosisOf(page)).toMatch(/The \/mock prefix is missing.* request \/mock\/users\?a=1\.$/);
  await press(page, 'Copy as curl');
  await page.getByText('Copied.').waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toContain(`:${server.port}/users?a=1`);
  expect(await page.getByText(/would now match|Draft a mock/).count()).toBe(0);
});

test('mocks with random ids are shown by their routes and rules', async () => {
  const server = await launch();
  const idOf = (number) => `mock-0123abcd-000${number}`;
  const paged = (value) => ({
    route: 'GET /users',
    matchRule: { type: 'queryEquals', name: 'page', value },
    response: {},
  });
  const [first, second] = ['1', '2'].map((value) => `GET /users (queryEquals page: "${value}")`);
  for (const number of '123') {
    await server.mock(idOf(number), paged(number));
    await server.send(`GET /mock/users?page=${number}`);
  }
  await server.send(`DELETE /api/mock/${idOf(3)}`);
  await server.send('GET /mock/users');
  const page = await visit(server);
  const names = textsOf(rowsOf(page).locator('.mock'));
  await names.toEqual(['no match', 'unnamed mock', second, first]);
  await rowsOf(page).first().click();
  await textsOf(page.getByRole('article').getByRole('button')).toEqual([second, first]);
  await page.getByLabel('Filter requests').fill('page: "2"');
  await textsOf(rowsOf(page).locator('.mock')).toEqual([second]);

  await press(page, second);
  expect(await page.getByLabel('Id', { exact: true }).inputValue()).toBe(idOf(2));
  await page.getByLabel('Definition').fill('{"route": "GET https://a.test/users?page=1", "response": {}}');
  await press(dialogOf(page, 'Edit mock'), 'Save');
  await page.getByLabel('Filter requests').fill('page=2');
  await textsOf(rowsOf(page).locator('.mock')).toEqual(['GET https://a.test/users?page=1']);

  await server.mock(idOf(4), { route: '/*', priority: 1, response: {} });
  await page.goto(page.url().replace(/#.*|$/, '#/mocks'));
  await textsOf(page.getByRole('rowheader')).toEqual([first, 'GET https://a.test/users?page=1', '/*']);
  await textOf(page.getByRole('table')).toContain('shadowed by /*');
});
