import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/process.js';
import { detailOf, dialogOf, pathsOf, press, rowsOf, textOf, textsOf, visit } from './page.js';

/** Lets the page ask for the list of scopes a few times, as it does between its other reads. */
async function afterSomeRounds(page) {
  for (let round = 0; round < 2; round++) await page.waitForResponse(/\/api\/scopes$/);
}

test('it asks for the token, keeps it over a reload, and puts it in no URL', async () => {
  const server = await launch(['--token', 'open-sesame']);
  await server.send('GET /mock/a');
  const page = await visit(server);
  const urls = [];
  page.on('request', (request) => urls.push(request.url()));
  await page.getByLabel('Token').fill('wrong');
  await press(page, 'Connect');
  await textOf(page.getByRole('alert')).toContain('not this server’s token');
  await page.getByLabel('Token').fill('open-sesame');
  await press(page, 'Connect');
  await pathsOf(page).toEqual(['/a']);
  await page.reload();
  await server.send('GET /mock/b');
  await pathsOf(page).toEqual(['/b', '/a']);
  expect([...urls, page.url()].join()).not.toContain('sesame');
});

test('it reconnects after a restart, and does not take a new request for the old one of its id', async () => {
  const first = await launch();
  await first.send('GET /mock/before');
  const page = await visit(first);
  await pathsOf(page).toEqual(['/before']);
  await press(page, 'Pause');
  first.child.kill('SIGKILL');
  await once(first.child, 'exit');
  await textOf(page.getByRole('alert')).toContain('Reconnecting');

  const second = await launch([], { BASE_PORT: String(first.port) });
  await second.send('GET /mock/after');
  await textsOf(page.getByRole('alert')).toEqual([]);
  await rowsOf(page).click();
  await textOf(detailOf(page)).toMatch(/\/before.*no longer in the journal/);
  await press(page, 'Resume');
  await pathsOf(page).toEqual(['/after']);
});

test('a 503 counts as a lost connection', async () => {
  const server = await launch();
  const page = await visit(server);
  await page.getByText('No requests yet').waitFor();
  await page.route('**/api/**', (route) => route.fulfill({ status: 503, json: { detail: 'The store is away.' } }));
  await textOf(page.getByRole('alert')).toBe('Reconnecting… The store is away.');
  await server.send('GET /mock/meanwhile');
  await page.unrouteAll({ behavior: 'wait' });
  await pathsOf(page).toEqual(['/meanwhile']);
  await textsOf(page.getByRole('alert')).toEqual([]);
});

test('a scope is followed, and is not brought back once it is dropped', async () => {
  const server = await launch();
  const scope = server.scope('a%2F%C3%A9');
  await server.mock('shared', { route: '/shared' });
  await scope.send('GET /mock/first');
  const page = await visit(server);
  await page.getByRole('button', { name: /^Scope/ }).click();
  await dialogOf(page, 'Scopes').getByRole('link', { name: 'a/é 1 miss' }).click();
  await pathsOf(page).toEqual(['/first']);
  await page.keyboard.press('2');
  await textsOf(page.locator('tbody .badge')).toEqual(['unused', 'inherited']);
  await page.keyboard.press('1');

  // A read that is on its way at the moment of the reset would make the scope again.
  await expect
    .poll(async () => {
      await scope.send('POST /api/reset');
      await page.getByText('has been dropped').waitFor();
      return (await server.json('GET /api/scopes')).scopes;
    })
    .toEqual([]);
  await afterSomeRounds(page);
  expect((await server.json('GET /api/scopes')).scopes).toEqual([]);
  await pathsOf(page).toEqual(['/first']);

  await scope.send('GET /mock/second');
  await pathsOf(page).toEqual(['/second']);
});

test('looking makes no scope, no request and no warning', async () => {
  const server = await launch();
  let log = '';
  server.child.stdout.on('data', (text) => {
    log += text;
  });
  const page = await visit(server, '#/mocks?scope=later');
  await press(page, 'New mock');
  await press(page, 'Cancel');
  await page.keyboard.press('1');
  await afterSomeRounds(page);
  expect((await server.json('GET /api/scopes')).scopes).toEqual([]);

  await server.scope('later').mock('a', { route: '/a' });
  await page.getByRole('link', { name: '1 pending' }).click();
  await press(page, 'a');
  await dialogOf(page, 'Edit mock').waitFor();
  expect(await server.json('GET /api/scopes')).toMatchObject({ scopes: [{ requests: 0 }] });
  expect([(await server.json('GET /api/status')).requests, log]).toEqual([0, '']);
});

test('another channel is on its own port, which a mapping shifts', async () => {
  const server = await launch(['--channels', 'payments,email']);
  const email = server.ready.channels[1].port;
  const mapping = createServer((socket) => {
    const inner = connect(server.port, '127.0.0.1').on('error', () => socket.destroy());
    socket
      .on('error', () => inner.destroy())
      .pipe(inner)
      .pipe(socket);
  });
  await once(mapping.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void mapping.close());
  const page = await visit(mapping.address());

  await press(page, 'Channel payments');
  const port = page.getByLabel('Outer port of email');
  expect(Number(await port.inputValue())).toBe(email + mapping.address().port - server.port);
  await port.fill(String(email));
  await page.getByRole('link', { name: 'email' }).click();
  await press(page, 'Channel email');
  expect(await page.getByRole('link', { name: 'payments' }).getAttribute('href')).toBe(
    `http://127.0.0.1:${server.port}/ui#/requests`,
  );
});
