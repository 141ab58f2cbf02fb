// Runs a peer as a process on the servers' core, with a folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SERVER_CORE } from '../servers.js';

export const HOST = '127.0.0.1';
const START_SECONDS = 90;

async function answers(url, signal) {
  try {
    const answer = await fetch(url, { signal });
    await answer.arrayBuffer();
    return answer.ok;
  } catch {
    return false;
  }
}

/** Writes `files` as JSON, runs `command` beside them, and waits until the last of the `mocks` answers on `port`. */
export async function launch({ command, files, port, mocks }) {
  const folder = mkdtempSync(join(tmpdir(), 'mockport-bench-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), JSON.stringify(content));
  }
  // With this minimal environment, a peer finds no account or proxy, and writes nothing to the real home folder.
  const env = { PATH: process.env.PATH, HOME: folder, NODE_ENV: 'production' };
  const child = spawn('taskset', ['-c', SERVER_CORE, ...command.map(String)], {
    cwd: folder,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr = `${stderr}${chunk}`.slice(0, 400);
  });
  const closed = once(child, 'close');
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  async function stop() {
    process.off('exit', kill);
    kill();
    await closed;
    rmSync(folder, { recursive: true });
  }

  const origin = `http://${HOST}:${port}`;
  const signal = AbortSignal.timeout(1000 * START_SECONDS);
  while (!(await answers(`${origin}${mocks.at(-1).base}42`, signal))) {
    const ending = child.exitCode ?? child.signalCode;
    if (ending !== null || signal.aborted) {
      await stop();
      const reason = ending === null ? `not loaded in ${START_SECONDS} s` : `ended with ${ending} while loading`;
      throw new Error(`${reason} ${stderr}`.trim());
    }
    await setTimeout(200);
  }
  return { origin, stop };
}
