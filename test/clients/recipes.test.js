// Copies the TypeScript recipes of docs/recipes.md into a project, as a reader would, and runs them there.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/folder.js';
import { GUIDE_FILES } from './guide.js';
import { run } from './support.js';

/** The number of tests in each recipe. */
const RECIPES = { 'stripe.test.ts': 2, 'openai.test.ts': 2, 's3.test.ts': 3, 'octokit.test.ts': 1, 'soap.test.ts': 2 };
const FILES = [...Object.keys(RECIPES), 'stock.wsdl'];

const SDKS = Object.keys(JSON.parse(readFileSync('test/clients/package.json', 'utf8')).devDependencies);
const PACKAGES = {
  mockport: '.',
  vitest: 'node_modules/vitest',
  '@types/node': 'node_modules/@types/node',
  ...Object.fromEntries(SDKS.map((name) => [name, `test/clients/node_modules/${name}`])),
};

function project() {
  // The build has no declarations, so the types come from the source.
  const paths = { 'mockport/vitest': [resolve('src/client/runners/vitest.ts')] };
  const root = folder({
    ...Object.fromEntries(FILES.map((name) => [name, GUIDE_FILES[name]])),
    'package.json': '{"type": "module"}',
    'tsconfig.json': JSON.stringify({
      extends: resolve('tsconfig.json'),
      compilerOptions: { paths },
      include: ['*.ts'],
    }),
  });
  for (const [name, target] of Object.entries(PACKAGES)) {
    const link = join(root, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve(target), link);
  }
  return root;
}

test('the guide has every recipe, and no code that is left untested by mistake', () => {
  // pytest.test.js runs the first of these. The second needs a container engine, and the guide says that it is not run.
  const others = ['test_rates.py', 'global-setup.ts'];
  expect(Object.keys(GUIDE_FILES).sort()).toEqual([...FILES, ...others].sort());
});

test('the recipes pass', async () => {
  const root = project();
  const flags = ['--testTimeout=30000', '--reporter=default', '--reporter=json', '--outputFile=results.json'];
  const vitest = [resolve('node_modules/vitest/vitest.mjs'), 'run', ...flags];
  const { exitCode, output } = await run(process.execPath, vitest, root, { AWS_EC2_METADATA_DISABLED: 'true' });
  expect(exitCode, output).toBe(0);
  expect(output).not.toContain('Mockport: warning');

  const { testResults } = JSON.parse(readFileSync(join(root, 'results.json'), 'utf8'));
  const passed = testResults.map(({ name, assertionResults }) => [
    basename(name),
    assertionResults.filter(({ status }) => status === 'passed').length,
  ]);
  expect(Object.fromEntries(passed)).toEqual(RECIPES);
}, 120_000);

test('the recipes have no type errors', async () => {
  const tsc = resolve('node_modules/typescript/bin/tsc');
  expect(await run(process.execPath, [tsc], project())).toEqual({ exitCode: 0, output: '' });
}, 120_000);
