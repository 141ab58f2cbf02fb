import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { median } from './report.js';
import { LOAD_CORE } from './servers.js';

export const CONNECTIONS = 64;
export const ROUNDS = 15;
const SECONDS = 1;
const WARM_UP_SECONDS = 3;

function onWire({ method, prefix = '', mount = '/mock', url, headers, body = '' }) {
  const lines = Object.entries({ Host: 'localhost', ...headers, ...(body && { 'Content-Length': body.length }) });
  return `${method} ${prefix}${mount}${url} HTTP/1.1\r\n${lines.map((line) => `${line.join(': ')}\r\n`).join('')}\r\n${body}`;
}

/**
 * Returns the requests per second. Throws unless every response was a success or, with `misses`, an error status.
 * A custom wrk `script` gets `args` after the file of requests, and must print the same JSON as requests.lua.
 */
export async function load({ server, requests, misses }, seconds, { script = 'bench/requests.lua', args = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'mockport-bench-'));
  try {
    const file = join(folder, 'requests');
    writeFileSync(file, requests.map((request) => `${onWire(request)}\n----\n`).join(''));
    const wrk = ['wrk', '-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '-s', script, server.origin, '--', file, ...args];
    const { stdout } = await promisify(execFile)('taskset', ['-c', LOAD_CORE, ...wrk]);
    const result = JSON.parse(stdout.trim().split('\n').at(-1));
    if (result.failed > 0 || result.refused !== (misses ? result.requests : 0))
      throw new Error(`wrong answers: ${stdout}`);
    return (1e6 * result.requests) / result.microseconds;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Measures two servers in alternating rounds. Each argument is `{server, requests, misses}`. */
export async function compare(subject, baseline) {
  const round = async (seconds) => ({ base: await load(baseline, seconds), own: await load(subject, seconds) });
  await round(WARM_UP_SECONDS);
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await round(SECONDS));
  const ratios = rounds.map(({ own, base }) => own / base);
  const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  return { ratio: median(ratios), range, rate: Math.round(median(rounds.map(({ own }) => own))) };
}
