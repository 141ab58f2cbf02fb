// Type-level tests of the declarations for `require`, and of the fixtures. They are compiled, never run.
import { type MockportClient, startServer } from 'mockport';
import { connect } from 'mockport/client';
import { createTest as createJestTest, test as jestTest } from 'mockport/jest';
import { test as nodeTest } from 'mockport/node-test';
import { expect, test as playwrightTest } from 'mockport/playwright';
import { test as vitestTest } from 'mockport/vitest';

declare module 'mockport/client' {
  interface PluginRules {
    longerThan: { length: number };
  }
}

const takesClient = (client: MockportClient) => client.any('/a').where({ type: 'longerThan', length: 1 });

void startServer().then(takesClient);
void connect('http://localhost').then(takesClient);

vitestTest('a', ({ mock }) => void takesClient(mock));

jestTest.concurrent.only.failing('a', ({ mock }) => takesClient(mock));
jestTest.each([[1, 'a']])('%s', (count, name, { mock }) => mock.get(name).times(count));
jestTest.each([{ path: '/a' }])('$path', ({ path }, { mock }) => mock.get(path));
jestTest.beforeAll(({ mockport }) => takesClient(mockport));
// @ts-expect-error a hook for all tests has no scope
jestTest.beforeAll(({ mock }) => mock);
// @ts-expect-error an unknown option
createJestTest({ autoverify: false });

nodeTest('a', { timeout: 1 }, async (t, { mock }) => takesClient((await nodeTest.fixtures(t)).mockport ?? mock));
// @ts-expect-error an unknown fixture
nodeTest('a', (_, { mocks }) => mocks);

playwrightTest.extend<{ url: string }>({ url: ({ mock }, use) => use(mock.url) })('a', async ({ page, url }) => {
  await expect(page).toHaveURL(url);
});
// @ts-expect-error an unknown fixture
playwrightTest('a', ({ mocks }) => mocks);
