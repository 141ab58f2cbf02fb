import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { client } from './server.js';

function spawnBuilt(script, args, env) {
  const child = spawn(process.execPath, [`dist/${script}.js`, ...args], { env });
  onTestFinished(() => child.kill('SIGKILL'));
  return child;
}

/** Runs a built script to its end. */
export async function run(args, env = {}, script = 'cli') {
  const child = spawnBuilt(script, args, env);
  const [stdout, stderr, [code]] = await Promise.all([
    child.stdout.toArray(),
    child.stderr.toArray(),
    once(child, 'exit'),
  ]);
  return { code, stdout: stdout.join(''), stderr: stderr.join('') };
}

/** Starts the built server as its own process, and waits for its first line. */
export async function launch(args = [], env = {}) {
  const child = spawnBuilt('cli', args, { BASE_PORT: '0', ...env });
  const [line] = await once(createInterface(child.stdout), 'line');
  const ready = JSON.parse(line);
  return { ...client(ready.channels[0].port), child, ready };
}
