// Runs mixed traffic for a long time, and checks every response and memory: `node bench/soak.js [seconds] [--redis]`.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startRedis } from '../test/support/redis.js';
import { report } from './report.js';
import { ANSWERED } from './soak/answered.js';
import { BROKEN } from './soak/broken.js';
import { reportMemory, SAMPLES } from './soak/memory.js';
import { resetChannel, roundRobin, runTestCase } from './soak/test-case.js';
import { startWatched } from './watched-server.js';

const WORKERS = 8;
const TEST_CASE_MS = 30_000;
const TEST_CASES = Object.entries({ ...ANSWERED, ...BROKEN });

const { values, positionals } = parseArgs({ options: { redis: { type: 'boolean' } }, allowPositionals: true });
const seconds = Number(positionals[0] ?? 600);
if (!(seconds > 0)) throw new Error('Usage: node bench/soak.js [seconds] [--redis]');

const upstream = createServer((request, response) => request.resume().on('end', () => response.end(request.url)));
await once(upstream.listen(0, '127.0.0.1'), 'listening');
const upstreamHost = `127.0.0.1:${upstream.address().port}`;

const redis = values.redis ? await startRedis() : undefined;
process.on('exit', () => redis?.child.kill('SIGKILL'));
// The journal is small, so that it is full before the warm-up ends.
const flags = ['--channels', 'kept,reset', '--journal-size', '2000', '--allow-forward', upstreamHost];
if (redis) flags.push('--redis-url', redis.url);
const servers = await Promise.all(Array.from({ length: redis ? 2 : 1 }, () => startWatched(...flags)));

// The first channel is never reset as a whole, since that could hide a leak.
const [kept, reset] = [0, 1].map((index) => roundRobin(servers.map(({ channels }) => channels[index])));
await kept.send('PUT /api/mock/shared', { json: { route: '/shared', responses: [{ json: 1 }, { json: 2 }] } });

const wrong = [];
let casesRun = 0;
let isOver = false;

async function work(caseAt) {
  while (!isOver) {
    const [name, run] = caseAt(casesRun++);
    const timer = new AbortController();
    const timeUp = setTimeout(TEST_CASE_MS, undefined, timer).then(() => Promise.reject(new Error('it hangs')));
    await Promise.race([run(), timeUp]).catch((error) => wrong.push(`${name}: ${error.stack}`));
    timer.abort();
  }
}

function scoped(serial) {
  const [name, testCase] = TEST_CASES[Math.floor(Math.random() * TEST_CASES.length)];
  return [name, () => runTestCase(testCase, kept, `t${serial}`, `http://${upstreamHost}`)];
}

async function watch() {
  const samples = [];
  while (samples.length < SAMPLES) {
    await setTimeout((1000 * seconds) / SAMPLES);
    samples.push(await Promise.all(servers.map((server) => server.memory())));
  }
  isOver = true;
  return samples;
}

const [samples] = await Promise.race([
  Promise.all([
    watch(),
    work((serial) => ['a reset of the channel', () => resetChannel(reset, `t${serial}`)]),
    ...Array.from({ length: WORKERS }, () => work(scoped)),
  ]),
  ...servers.map(({ crashed }) => crashed),
]);

const failures = [...wrong, ...servers.flatMap(({ errors }) => errors)];
const calls = kept.calls() + reset.calls();
report('answers', `${calls} calls in ${casesRun} test cases, ${failures.length} wrong`, failures.length === 0);
for (const failure of failures.slice(0, 5)) console.log(failure);
for (const index of servers.keys())
  reportMemory(
    `server ${index + 1}`,
    samples.map((all) => all[index]),
  );

await Promise.all([...servers.map((server) => server.stop()), redis?.kill()]);
upstream.close().closeAllConnections();
