import { expect, test } from 'vitest';
import { launch } from '../support/process.js';
import { dialogOf, press, textOf, textsOf, visit } from './page.js';

const idsOf = (page) => textsOf(page.getByRole('rowheader'));

test('mocks show their calls and states, live, and a scenario can be moved', async () => {
  const server = await launch();
  await server.mock('hidden', { route: '/a' });
  await server.mock('usual', { route: '/a' });
  await server.mock('once', { route: '/b', times: 1, scenario: { name: 'cart', next: 'filled' } });
  await server.mock('brief', { route: '/c', ttlMs: 1, optional: true });
  const page = await visit(server, '#/mocks');
  const states = textsOf(page.locator('tbody .badge'));
  await states.toEqual(['pending', 'shadowed by usual', 'pending', 'pending', 'optional', 'expired']);

  for (const path of ['a', 'a', 'b']) await server.send(`GET /mock/${path}`);
  await textsOf(page.locator('tbody .calls')).toEqual(['0', '2', '1 / 1', '0']);
  await states.toEqual(['pending', 'shadowed by usual', 'done', 'used up', 'optional', 'expired']);

  const cart = page.getByRole('combobox');
  await expect.poll(() => cart.inputValue()).toBe('filled');
  await cart.selectOption('start');
  await expect.poll(async () => (await server.json('GET /api/scenarios')).scenarios[0].state).toBe('start');
});

test('a mock is created with its errors at their fields, and deleted after a question', async () => {
  const server = await launch();
  const page = await visit(server, '#/mocks');
  await press(page, 'New mock');
  const editor = dialogOf(page, 'New mock');
  const save = async (text) => {
    await editor.getByLabel('Definition').fill(text);
    await press(editor, 'Save');
  };
  await editor.getByLabel('Id').fill('a/b c?');
  await save('{\n"route": "/a",\n"response": {\n"statusCode": "ok"\n}}');
  await textOf(editor.locator('.wrong')).toMatch(/^"statusCode": "ok"/);
  await textOf(editor.getByRole('alert')).toMatch(/^Line 4 \/response\/statusCode /);
  await save('{\n"route": "/a"\n"response": {}}');
  await textOf(editor.getByRole('alert')).toMatch(/^Line 3 /);

  await page.keyboard.press('Escape');
  await press(dialogOf(page, 'Discard your changes?'), 'Cancel');
  await save('{"route": "/a", "response": {}, "owner": "é"}');
  await textOf(page.getByRole('status')).toMatch(/Saved.*Warning:.*owner/);
  await idsOf(page).toEqual(['a/b c?']);

  await press(page, 'Delete a/b c?');
  await press(dialogOf(page, 'Delete this mock?'), 'Cancel');
  expect(await server.status('GET /mock/a')).toBe(200);
  await press(page, 'Delete a/b c?');
  await press(dialogOf(page, 'Delete this mock?'), 'Delete');
  await idsOf(page).toEqual([]);
  expect(await server.status('GET /mock/a')).toBe(400);
});

test('an edit loses no field and no digit', async () => {
  const server = await launch();
  const definition = `{"route": "/a", "priority": 2, "description": "before", "scenario": {"name": "s", "next": "t"},
    "responses": [{"json": {"n": 9007199254740993, "x": 1.10, "definition": "\\"{,"}, "delayMs": {"min": 0, "max": 1}}]}`;
  await server.mock('a', definition);
  const before = await server.text('GET /api/mock/a');
  const page = await visit(server, '#/mocks');
  await press(page, 'a');
  const text = page.getByLabel('Definition');
  await text.fill((await text.inputValue()).replace('before', 'after'));
  await text.press('Control+Enter');
  await page.getByText('Saved').waitFor();
  expect(await server.text('GET /api/mock/a')).toBe(before.replace('before', 'after'));
  expect(await server.text('GET /mock/a')).toContain('9007199254740993');
});

test('a new mock asks before it takes the id of another', async () => {
  const server = await launch();
  await server.mock('taken', { route: '/a' });
  const page = await visit(server, '#/mocks');
  await press(page, 'New mock');
  await page.getByLabel('Id', { exact: true }).fill('taken');
  await press(page, 'Save');
  await press(dialogOf(page, 'Replace the mock?'), 'Cancel');
  expect(await server.text('GET /mock/a')).toBe('taken');
});

test('what is exported before a reset can be imported after it', async () => {
  const server = await launch();
  await server.mock('big', '{"route": "/a", "response": {"json": [9007199254740993]}}');
  const page = await visit(server, '#/mocks');
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export')]);
  await press(page, 'Reset');
  await press(dialogOf(page, 'Reset the channel?'), 'Reset');
  await page.getByText('No mocks yet').waitFor();

  await press(page, 'Import');
  const dialog = dialogOf(page, 'Import mocks');
  await dialog.getByLabel('Or its text').fill('- {id: a, rout: /a, response: {}}');
  await press(dialog, 'Import');
  await textOf(dialog.getByRole('alert')).toContain('did you mean "route"');
  await dialog.getByLabel('A file').setInputFiles(await download.path());
  await press(dialog, 'Import');
  await idsOf(page).toEqual(['big']);
  expect(await server.text('GET /mock/a')).toBe('[9007199254740993]');
});

test('many mocks come in pages, and any is found by its id', async () => {
  const server = await launch();
  const json = Array.from({ length: 450 }, (_, n) => ({ id: `m${n}`, route: `/${n}`, response: {} }));
  await server.send('POST /api/import', { json });
  const page = await visit(server, '#/mocks');
  await idsOf(page).toHaveLength(200);
  await page.getByRole('spinbutton').fill('3');
  await idsOf(page).toEqual(json.slice(400).map(({ id }) => id));
  await page.getByLabel('Filter mocks').fill('m217');
  await idsOf(page).toEqual(['m217']);
});

test('the mode is switched, and a refused host is shown at its field', async () => {
  const server = await launch();
  const page = await visit(server);
  await press(page, 'Mode mock');
  await page.getByRole('radio', { name: 'record' }).check();
  await page.getByLabel('Forward to').fill(`http://127.0.0.1:${server.port}`);
  await press(page, 'Apply');
  await textOf(page.locator('.field.invalid')).toMatch(/^Forward to.*--allow-forward/);
  await page.getByLabel('Forward to').fill('');
  await press(page, 'Apply');
  await page.getByRole('button', { name: 'Mode record' }).waitFor();
  expect((await server.json('GET /api/settings')).mode).toBe('record');
});
