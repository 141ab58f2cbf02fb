// Installs the package outside the checkout, from a tarball and from git, and uses it as the manual says.
import assert from 'node:assert';
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { chromiumOptions } from '../test/ui/chromium.js';

const MAX_INSTALLED_MB = 55;
const PAGES = ['README.md', 'docs/client.md', 'docs/deferred.md', 'docs/plugins.md', 'docs/runners.md'];

const root = mkdtempSync(join(tmpdir(), 'mockport-package-'));
// Under `npm run`, these would point the inner commands back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_local_prefix$|^GIT_/i.test(name)),
);
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;
const npm = (cwd, ...args) => run(cwd, 'npm', ...args, '--no-audit', '--no-fund', '--prefer-offline');

/** Makes a repository of the files as they are now, so that what is not yet committed is tested too. */
async function repository() {
  const folder = join(root, 'repository');
  const listed = async (...flags) => (await run('.', 'git', 'ls-files', '-z', ...flags)).split('\0');
  const deleted = await listed('--deleted');
  for (const file of await listed('--cached', '--others', '--exclude-standard'))
    if (!deleted.includes(file)) cpSync(file, join(folder, file));
  await run(folder, 'git', 'init', '--quiet');
  await run(folder, 'git', 'add', '.');
  await run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-qm', 'Test');
  return `git+${pathToFileURL(folder)}`;
}

/** Installs the package from git into an empty project, and returns that project's folder. */
async function installFromGit() {
  const project = join(root, 'from-git');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{"private": true}');
  await npm(project, 'install', await repository());
  return project;
}

/** Installs a tarball into a copy of test/package, beside the tools that it lists. */
async function installFromTarball() {
  const project = join(root, 'from-tarball');
  const packed = await run('.', 'npm', 'pack', '--silent', '--pack-destination', root);
  const tarball = join(root, packed.trim().split('\n').at(-1));
  cpSync('test/package', project, { recursive: true });
  await npm(project, 'install', '--ignore-scripts', tarball);
  return { project, tarball };
}

/** Writes the manual's examples beside the tests, which then check their types and run them. */
function writeExamples(project) {
  for (const page of PAGES) {
    for (const [, code, name] of readFileSync(page, 'utf8').matchAll(/^```[jt]s\n(\/\/ (\S+\.m?[jt]s)\n.*?)^```/gms)) {
      const runner = /'mockport\/(jest|node-test|playwright)'/.exec(code)?.[1];
      writeFileSync(join(project, runner ? `runners/${runner}` : '', name), code, { flag: 'wx' });
    }
  }
}

try {
  const installs = [installFromGit(), installFromTarball()];
  // Neither install may still be writing when the folder is removed.
  await Promise.allSettled(installs);
  const [fromGit, { project, tarball }] = await Promise.all(installs);

  // With the same files in both, the tests need to run only once.
  const show = (command, ...args) => execFileSync(command, args, { cwd: project, env, stdio: 'inherit' });
  show(
    'diff',
    '--recursive',
    '--exclude=node_modules',
    ...[fromGit, project].map((path) => join(path, 'node_modules/mockport')),
  );
  const megabytes = Math.ceil((Number.parseInt(await run(fromGit, 'du', '-sk', 'node_modules'), 10) * 1024) / 1e6);
  assert(megabytes < MAX_INSTALLED_MB, `The package takes ${megabytes} MB with its dependencies.`);
  await run(fromGit, 'node', '-e', "require('mockport').startServer().then((mock) => mock.close())");

  writeExamples(project);
  Object.assign(env, { TARBALL: tarball, CHROMIUM_OPTIONS: JSON.stringify(chromiumOptions()) });
  // This is the checkout's TypeScript. The project has an older one, which ts-jest and node10 resolution need.
  for (const folder of ['.', 'runners']) show('node', resolve('node_modules/typescript/bin/tsc'), '-p', folder);
  show('npx', '--no', '--', 'vitest', 'run');
  console.log(
    `The package works, installed from a tarball or from git. It takes ${megabytes} MB with its dependencies.`,
  );
} finally {
  rmSync(root, { recursive: true });
}
