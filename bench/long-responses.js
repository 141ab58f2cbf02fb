// Measures responses that keep a connection open for a long time.
import { once } from 'node:events';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { request } from 'undici';
import { median } from './report.js';
import { BODY } from './scenarios.js';
import { register, startBare, startMockport } from './servers.js';

const ROUNDS = 5;
const WAITING = 5000;
const DELAY_MS = 2000;
export const GIGABYTE = 1e9;

/** Returns the time from the first request to the last response, on connections that are already open. */
async function timeOfAll({ origin }) {
  const sockets = Array.from({ length: WAITING }, () => connect(new URL(origin).port, '127.0.0.1'));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  const answers = Promise.all(sockets.map((socket) => once(socket, 'data')));
  const start = performance.now();
  for (const socket of sockets) socket.write('GET /mock/slow HTTP/1.1\r\nHost: localhost\r\n\r\n');
  if (!(await answers).every(([answer]) => String(answer).endsWith(BODY))) throw new Error('wrong answers');
  const ms = performance.now() - start;
  for (const socket of sockets) socket.destroy();
  return ms;
}

async function waiting() {
  const [server, baseline] = [await startMockport(), await startBare(String(DELAY_MS))];
  try {
    const mocks = [
      { route: '/slow', response: { content: BODY, delayMs: DELAY_MS } },
      { route: '/quick', response: { content: BODY } },
    ];
    await register(server, (i) => mocks[i], 0, 2);
    const probes = [];
    const probe = async (start = performance.now()) => {
      if ((await server.call('GET', '/mock/quick')).text !== BODY) throw new Error('wrong answer');
      return performance.now() - start;
    };
    const rounds = [];
    while (rounds.length < ROUNDS) {
      const base = await timeOfAll(baseline);
      const timer = setInterval(() => probes.push(probe()), 50);
      rounds.push({ base, own: await timeOfAll(server).finally(() => clearInterval(timer)) });
    }
    const own = median(rounds.map(({ own }) => own));
    const ratio = median(rounds.map(({ own, base }) => own / base)).toFixed(2);
    const slowest = Math.round(Math.max(...(await Promise.all(probes))));
    const cold = `cold ${Math.round(rounds[0].own)} ms, and bare ${Math.round(rounds[0].base)}`;
    const times = `${Math.round(own)} ms (target 2500), ${ratio} times bare; ${cold}`;
    const figures = `${times}; another mock took ${slowest} ms at most`;
    return [figures, own <= 2500 && slowest < DELAY_MS / 2];
  } finally {
    await Promise.all([server.stop(), baseline.stop()]);
  }
}

export async function memoryForDownload(server) {
  const before = server.peakMegabytes();
  let received = 0;
  for await (const chunk of (await request(`${server.origin}/mock/large`)).body) received += chunk.length;
  if (received !== GIGABYTE) throw new Error(`${received} bytes arrived`);
  const added = server.peakMegabytes() - before;
  return [`${Math.round(added)} MB added to ${Math.round(before)} MB (target 100)`, added < 100];
}

async function largeFile() {
  const folder = mkdtempSync(join(tmpdir(), 'mockport-bench-'));
  writeFileSync(join(folder, 'large'), '');
  truncateSync(join(folder, 'large'), GIGABYTE);
  const server = await startMockport('--files', folder);
  try {
    await register(server, () => ({ route: '/large', response: { file: 'large' } }), 0, 1);
    return await memoryForDownload(server);
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true });
  }
}

export const LONG_RESPONSES = [
  { name: '5,000 waiting on a 2 s delay', measure: waiting },
  { name: 'a 1 GB file', measure: largeFile },
];
