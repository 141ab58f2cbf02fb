// Checks the installed package's manifest and declarations, and how Node loads it.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { run } from './run.js';

async function succeeds(...command) {
  const { code, output } = await run(...command);
  expect(code, output).toBe(0);
  return output;
}

test('publint and attw find no problem', async () => {
  await succeeds('publint', ['run', '--strict', process.env.TARBALL]);
  await succeeds('attw', [process.env.TARBALL, '--no-definitely-typed']);
});

test.each([
  ['node10', 'commonjs'],
  ['bundler', 'esnext'],
])('the types of every entry point work with the module resolution %s', async (resolution, module) => {
  const flags = ['--moduleResolution', resolution, '--module', module, '--target', 'es2022', '--types', 'node'];
  await succeeds('tsc', [...flags, '--strict', '--skipLibCheck', '--noEmit', 'runners/types.ts']);
});

test('the package has no install script', () => {
  const { scripts } = createRequire(import.meta.url)('mockport/package.json');
  expect(Object.keys(scripts).filter((name) => /^(?:pre|post)?install$/.test(name))).toEqual([]);
});

test('import and require give the same exports, and the very same values', async () => {
  const script = `
    const names = {};
    for (const entry of ['mockport', 'mockport/client', 'mockport/node-test', 'mockport/playwright']) {
      const [imported, required] = [await import(entry), require(entry)];
      assert.deepStrictEqual({ ...required }, { ...imported });
      names[entry] = Object.keys(imported);
    }
    assert.strictEqual(require('mockport').MockportError, require('mockport/client').MockportError);
    assert.throws(() => require('mockport/playwright').createTest({ a: 1 }), require('mockport').MockportError);
    console.log(JSON.stringify(names));`;
  expect(JSON.parse(await succeeds('node', ['-e', `(async () => {${script}})()`]))).toEqual({
    mockport: ['MockportError', 'VerificationError', 'connect', 'startServer'],
    'mockport/client': ['MockportError', 'VerificationError', 'connect'],
    'mockport/node-test': ['createTest', 'test'],
    'mockport/playwright': ['createTest', 'expect', 'test'],
  });
});
