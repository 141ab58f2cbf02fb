import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Client } from 'undici';

export const SERVER_CORE = '0';
export const LOAD_CORE = '1';

const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill();
});

export async function startOn(core, args) {
  const child = spawn('taskset', ['-c', core, process.execPath, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  children.add(child);
  const [line] = await once(child.stdout, 'data');
  child.stdout.resume();
  const origin = `http://127.0.0.1:${JSON.parse(line).channels[0].port}`;
  const client = new Client(origin);
  return {
    origin,
    async call(method, path, { headers, body } = {}) {
      const answer = await client.request({ method, path, headers, body });
      return { status: answer.statusCode, text: await answer.body.text() };
    },
    peakMegabytes: () => (/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] * 1024) / 1e6,
    async stop() {
      await client.destroy();
      child.kill();
      await once(child, 'exit');
    },
  };
}

export const startScript = (...args) => startOn(SERVER_CORE, args);
export const startBare = (...args) => startScript('bench/bare.js', ...args);

/** Starts Mockport with its default settings, so the journal is on. */
export const startMockport = (...flags) => startScript('dist/cli.js', '--base-port', '0', ...flags);

/** Returns the milliseconds from the launch to the first response. */
export async function timeToStart(launch) {
  const start = performance.now();
  const server = await launch();
  await server.call('GET', '/api/health');
  const ms = performance.now() - start;
  await server.stop();
  return ms;
}

export async function register(server, definitionOf, from, to, prefixOf = () => '') {
  for (let i = from; i < to; i++) {
    const { status, text } = await server.call('POST', `${prefixOf(i)}/api/mock/m${i}`, {
      body: JSON.stringify(definitionOf(i)),
    });
    if (status !== 204) throw new Error(`mock ${i} was refused: ${text}`);
  }
}
