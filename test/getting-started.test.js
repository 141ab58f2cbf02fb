// Follows docs/getting-started.md block by block, as a reader would.
import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from './support/folder.js';

const [BUILD, ...BLOCKS] = Array.from(
  readFileSync('docs/getting-started.md', 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms),
  ([, language, text]) => ({ language, text }),
);

const linesOf = (text) => text.trimEnd().split('\n');

/** The clone has no scripts, because npm would run `prepare` and rebuild the `dist` that other tests are using. */
function folderWithBuiltClone() {
  const manifest = { ...JSON.parse(readFileSync('package.json', 'utf8')), scripts: {} };
  const home = folder({ 'mockport/package.json': JSON.stringify(manifest) });
  symlinkSync(join(process.cwd(), 'dist'), join(home, 'mockport/dist'));
  return home;
}

/** Runs shell commands, and returns their output and the folder that they end in. */
function runShell(commands, cwd, home) {
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    NO_COLOR: '1',
    // npm must not call a registry.
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  return new Promise((resolve) => {
    execFile('sh', ['-ec', `${commands}pwd`], { cwd, env }, (error, stdout, stderr) =>
      resolve({ failed: error !== null, output: stdout + stderr, cwd: error ? cwd : linesOf(stdout).at(-1) }),
    );
  });
}

test('the tutorial passes its tests, and then fails with the explanation that it shows', async () => {
  // The first step installs and builds the clone, which this checkout has already been through.
  expect(BUILD.text).toBe('npm ci --prefix mockport\n');
  const home = folderWithBuiltClone();

  const runs = [];
  let cwd = home;
  for (const { language, text } of BLOCKS) {
    if (language === 'sh') {
      runs.push(await runShell(text, cwd, home));
      cwd = runs.at(-1).cwd;
    } else if (language === 'js') {
      writeFileSync(join(cwd, /^\/\/ (\S+)/.exec(text)[1]), text);
    } else if (language === 'diff') {
      const [before, after] = linesOf(text).map((line) => line.slice(1));
      const file = join(cwd, 'service.js');
      writeFileSync(file, readFileSync(file, 'utf8').replace(before, after));
    } else {
      expect(language).toBe('text');
      for (const line of linesOf(text)) expect(runs.at(-1).output).toContain(line.trim());
    }
  }
  const outputs = runs.map(({ output }) => output).join('\n');
  expect(
    runs.map(({ failed }) => failed),
    outputs,
  ).toEqual([false, false, true]);
}, 120_000);
