// The peers are installed apart from the project's dependencies, and kept for the next run.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Installs the packages, each given as `name@version`, and returns their `node_modules` folder. */
export function install(packages) {
  const key = createHash('sha256').update(packages.join()).digest('hex').slice(0, 12);
  const folder = join(tmpdir(), `mockport-bench-peers-${process.getuid()}-${key}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // Another user could create this folder first, since its name is predictable, and code is run from it.
  if (lstatSync(folder).uid !== process.getuid()) throw new Error(`${folder} belongs to another user.`);
  const finished = join(folder, 'installed');
  if (!existsSync(finished)) {
    const quietly = ['--no-audit', '--no-fund', '--no-update-notifier', '--loglevel=error'];
    execFileSync('npm', ['install', '--prefix', folder, '--no-save', '--ignore-scripts', ...quietly, ...packages], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    writeFileSync(finished, '');
  }
  return join(folder, 'node_modules');
}
