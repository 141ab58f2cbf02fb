// Builds and starts the server, and does both again whenever a file in src changes. Its arguments go to the server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 300;
const STOP_LIMIT_MS = 3000;

const say = (message) => console.error(`[dev] ${message}`);
const node = (...args) => spawn(process.execPath, args, { stdio: 'inherit' });

/** Lists every file in src with its time of change. Polling also sees editors that save by replacing the file. */
function snapshot() {
  try {
    return readdirSync('src', { recursive: true })
      .map((name) => `${name} ${statSync(join('src', name), { throwIfNoEntry: false })?.mtimeMs}`)
      .join('\n');
  } catch (error) {
    // A folder was removed while it was being listed, as happens during a checkout.
    if (error.code === 'ENOENT') return '';
    throw error;
  }
}

async function stop(child) {
  if (!child || child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  // A server that is stuck in a loop never runs its signal handler.
  const timer = setTimeout(() => child.kill('SIGKILL'), STOP_LIMIT_MS);
  await once(child, 'exit');
  clearTimeout(timer);
}

let isEnding = false;
let server;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    isEnding = true;
  });
}

async function rebuildAndRestart() {
  const [code] = await once(node('scripts/build.js', '--dev'), 'exit');
  if (isEnding) return;
  if (code !== 0) return say('The build failed. Waiting for a change in src.');
  await stop(server);
  server = node('--enable-source-maps', 'dist/cli.js', ...process.argv.slice(2));
  server.on('exit', function () {
    if (!this.killed && !isEnding) say('The server has exited. Waiting for a change in src.');
  });
}

// A signal that is sent to npm alone ends the shell in between, and never arrives here.
const parent = process.ppid;
try {
  for (let built; !isEnding && process.ppid === parent; await sleep(POLL_MS)) {
    const current = snapshot();
    if (current === built) continue;
    if (built !== undefined) say('A file in src has changed. Rebuilding.');
    built = current;
    await rebuildAndRestart();
  }
} finally {
  await stop(server);
}
