import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from './chromium.js';

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** Opens the dashboard. The test fails if the page throws, or breaks its Content-Security-Policy. */
export async function visit({ port }, hash = '', options = {}) {
  const permissions = ['clipboard-read', 'clipboard-write'];
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, permissions, ...options });
  const page = await context.newPage();
  const troubles = [];
  page.setDefaultTimeout(10_000);
  page.on('pageerror', (error) => troubles.push(error.stack));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && troubles.push(message.text()));
  onTestFinished(async () => {
    await context.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(`http://127.0.0.1:${port}/ui${hash}`);
  return page;
}

export const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
export const dialogOf = (page, name) => page.getByRole('dialog', { name });
export const rowsOf = (page) => page.getByRole('listbox').getByRole('option');
export const detailOf = (page) => page.getByRole('complementary');

/** For `expect` to wait on: the text of each element, with its whitespace as single spaces. */
export const textsOf = (locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim()));
export const textOf = (locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join('\n').replace(/\s+/g, ' '));
export const pathsOf = (page) => textsOf(rowsOf(page).locator('.target'));
