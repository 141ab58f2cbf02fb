import { execFile } from 'node:child_process';
import { Agent } from 'node:http';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { launch } from '../support/process.js';
import { detailOf, dialogOf, pathsOf, press, rowsOf, textOf, textsOf, visit } from './page.js';

const bash = (command) => promisify(execFile)('bash', ['-c', command], { env: { PATH: process.env.PATH } });

test('a miss is explained, a mock is drafted from it, and the next request hits', async () => {
  const server = await launch();
  await server.mock('euros', {
    route: 'POST /charges',
    matchRule: { type: 'jsonContains', value: { currency: 'EUR' } },
  });
  const page = await visit(server);
  const charge = () => server.status('POST /mock/charges', { body: '{"currency":"USD","id":9007199254740993}' });
  await page.getByText('No requests yet').waitFor();
  expect(await charge()).toBe(400);

  await rowsOf(page).filter({ hasText: 'no match' }).click();
  await textOf(page.getByRole('article')).toMatch(/euros.*\$\.currency expected "EUR" got "USD"/);
  await textOf(page.getByRole('region', { name: 'Request', exact: true })).toContain('"id": 9007199254740993');
  await press(page, 'Draft a mock');
  await press(dialogOf(page, 'New mock'), 'Save');
  await textOf(detailOf(page)).toMatch(/This would now match post-charges.*mock not matched/);

  expect(await charge()).toBe(200);
  await textsOf(rowsOf(page).locator('.mock')).toEqual(['post-charges', 'no match']);
});

test('the commands of a first visit work, and so does a copied one without the Clipboard API', async () => {
  const server = await launch();
  const page = await visit(server);
  await page.getByText('No requests yet').waitFor();
  const { stdout } = await bash((await page.locator('pre').allInnerTexts()).join('\n'));
  expect(JSON.parse(stdout)).toEqual({ hello: 'world' });

  const clipboard = await page.evaluateHandle(() => navigator.clipboard);
  await page.evaluate(() => delete Navigator.prototype.clipboard);
  await rowsOf(page).click();
  await press(page, 'Copy as curl');
  await page.getByText('Copied.').waitFor();
  await bash(await clipboard.evaluate((real) => real.readText()));
  await pathsOf(page).toEqual(['/hello', '/hello']);
});

test('the list is filtered, paused, walked and cleared by keyboard', async () => {
  const server = await launch();
  await server.mock('up', { route: '/up/*' });
  await server.mock('down', { route: '/down', response: { statusCode: 503 } });
  for (const path of ['up/1', 'down', 'none', 'up/2']) await server.send(`GET /mock/${path}`);
  const page = await visit(server);
  const keys = async (...all) => {
    for (const key of all) await page.keyboard.press(key);
  };
  await pathsOf(page).toEqual(['/up/2', '/none', '/down', '/up/1']);

  for (const [filter, paths] of Object.entries({ '5xx': ['/down'], 'GET up -/1': ['/up/2'] })) {
    await keys('/');
    await page.keyboard.type(filter);
    await pathsOf(page).toEqual(paths);
    await keys('Escape', 'Tab');
  }
  await keys('m');
  await pathsOf(page).toEqual(['/none']);

  await keys('p');
  await server.send('GET /mock/late');
  await page.getByText('Paused, 1 new').waitFor();
  await pathsOf(page).toEqual(['/none']);
  await keys('p');
  await pathsOf(page).toEqual(['/late', '/none']);

  await page.getByRole('listbox').focus();
  await keys('ArrowDown', 'j');
  await textOf(detailOf(page).getByRole('heading', { level: 2 })).toBe('GET /none');
  await keys('Escape');
  await textsOf(detailOf(page)).toEqual([]);

  await keys('Shift+Tab', 'Enter');
  await dialogOf(page, 'Clear the journal?').waitFor();
  expect((await server.json('GET /api/status')).requests).toBe(5);
  await keys('Tab', 'Enter');
  await page.getByText('No requests yet').waitFor();
  expect((await server.json('GET /api/status')).requests).toBe(0);
});

test('a response that is under way is shown as pending until it ends', async () => {
  const server = await launch();
  await server.mock('slow', { route: '/slow', response: { delayMs: 600_000 } });
  const page = await visit(server);
  const agent = new Agent();
  server.send('GET /mock/slow', { agent }).catch(() => {});
  await rowsOf(page).filter({ hasText: 'pending' }).click();
  await textOf(detailOf(page)).toContain('It is still delayed');
  agent.destroy();
  await textOf(rowsOf(page)).toContain('aborted');
  await textOf(detailOf(page)).toContain('The connection closed');
});

test('markup stays text, and binary and very large bodies are summarised', async () => {
  const server = await launch();
  const markup = '<img/src=x/onerror=alert(1)>';
  await server.mock('page', {
    route: '/page',
    response: { headers: { 'Content-Type': 'text/html' }, content: markup },
  });
  await server.send('POST /mock/large', { body: 'x'.repeat(2_000_000) });
  await server.send('POST /mock/binary', { body: Buffer.alloc(5000, 0xff) });
  await server.send(`POST /mock/page?${markup}`, { headers: { 'x-a': markup }, body: markup });
  const page = await visit(server);

  await rowsOf(page).first().click();
  await textsOf(detailOf(page).locator('pre')).toEqual([markup, markup]);
  expect(await page.locator('main img').count()).toBe(0);
  await rowsOf(page).nth(1).click();
  await textOf(detailOf(page)).toMatch(/5\.0 kB.*Binary.*ff ff ff/);
  await rowsOf(page).nth(2).click();
  await textOf(detailOf(page)).toMatch(/cut short in the journal.*Too long to show/);
  expect((await detailOf(page).innerText()).length).toBeLessThan(5000);
});

test('a flood leaves a screenful of rows in the document, which stay put when scrolled', async () => {
  const server = await launch();
  await server.mock('any', { route: '/n/:n' });
  const page = await visit(server);
  const flood = (count) => {
    const heads = Array.from({ length: count }, (_, n) => `GET /mock/n/${n} HTTP/1.1\r\nHost: localhost\r\n`);
    const socket = connect(server.port, '127.0.0.1');
    socket.write(`${heads.join('\r\n')}Connection: close\r\n\r\n`);
    return socket.toArray();
  };
  await server.send('GET /mock/early-miss');
  await flood(6000);
  await page.getByText('5,001 requests, the newest of 6,001').waitFor();
  expect(await rowsOf(page).count()).toBeLessThan(50);

  await page.getByRole('listbox').press('End');
  await textOf(rowsOf(page).last()).toContain('/early-miss');
  await page.getByRole('listbox').evaluate((list) => list.scrollTo(0, 2800));
  await textOf(rowsOf(page).last()).not.toContain('/early-miss');
  const inView = await rowsOf(page).locator('.target').allInnerTexts();
  await flood(100);
  await page.getByText('the newest of 6,101').waitFor();
  await expect.poll(() => page.getByRole('listbox').evaluate((list) => list.scrollTop)).toBe(5600);
  await pathsOf(page).toEqual(inView);
});

test('a narrow window shows the list or the details, and nothing sticks out', async () => {
  const server = await launch(['--channels', 'payments,email']);
  await server.mock('a'.repeat(200), { route: `/${'b'.repeat(200)}` });
  await server.send(`GET /mock/${'c'.repeat(300)}`);
  const page = await visit(server, '', { viewport: { width: 360, height: 640 } });
  const width = () => page.evaluate(() => document.documentElement.scrollWidth);
  await rowsOf(page).click();
  await page.getByRole('article').waitFor();
  expect([await page.getByRole('listbox').count(), await width()]).toEqual([0, 360]);
  await page.keyboard.press('Escape');
  await expect.poll(() => page.evaluate(() => document.activeElement.role)).toBe('listbox');
  await page.keyboard.press('2');
  await page.getByRole('table').waitFor();
  expect(await width()).toBe(360);
});
