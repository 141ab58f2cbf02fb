// Installs the package outside the checkout, from a tarball and from git, and uses it as the manual says.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const root = mkdtempSync(join(tmpdir(), 'mockport-package-'));
// Under `npm run`, these would point the inner commands back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_local_prefix$|^GIT_/i.test(name)),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

/** A repository of the files as they are now, so that what is not yet committed is tested too. */
function repository() {
  const folder = join(root, 'repository');
  const listed = (...flags) => run('.', 'git', 'ls-files', '-z', ...flags).split('\0');
  const deleted = listed('--deleted');
  for (const file of listed('--cached', '--others', '--exclude-standard'))
    if (!deleted.includes(file)) cpSync(file, join(folder, file));
  run(folder, 'git', 'init', '--quiet');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '--quiet', '-m', 'Test');
  return `git+${pathToFileURL(folder)}`;
}

function tarball() {
  return join(root, run('.', 'npm', 'pack', '--silent', '--pack-destination', root).trim().split('\n').at(-1));
}

function tryOut(source) {
  const project = join(root, `from-${source.name}`);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"private": true, "type": "module"}');
  const tools = ['vitest', 'typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`);
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error', source(), ...tools);
  cpSync('test/package', project, { recursive: true });
  // The manual's examples become files beside the tests, which then check their types and run them.
  for (const page of ['README.md', 'docs/client.md', 'docs/plugins.md']) {
    for (const [, code, name] of readFileSync(page, 'utf8').matchAll(/^```ts\n(\/\/ (\S+\.ts)\n.*?)^```/gms)) {
      writeFileSync(join(project, name), code);
    }
  }
  for (const command of [['tsc'], ['vitest', 'run']])
    execFileSync('npx', ['--no', '--', ...command], { cwd: project, env, stdio: 'inherit' });
  console.log(`The package works when installed from a ${source.name}.`);
}

try {
  for (const source of [tarball, repository]) tryOut(source);
} finally {
  rmSync(root, { recursive: true });
}
