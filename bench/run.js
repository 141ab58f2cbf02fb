// Usage: npm run bench [-- part of a scenario's name]. The method is in docs/performance.md.

import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { selectBenchmarks } from './filter.js';
import { FUNCTION_REPLY } from './function-reply.js';
import { CONNECTIONS, compare, ROUNDS } from './load.js';
import { LOADING } from './loading.js';
import { LONG_RESPONSES } from './long-responses.js';
import { OPENAPI } from './openapi.js';
import { PEERS } from './peers/index.js';
import { REPLICAS } from './replicas.js';
import { report } from './report.js';
import { BODY, byHeader, byPath, requestsOf, SCENARIOS } from './scenarios.js';
import { SCOPE_RESET } from './scope-reset.js';
import { LOAD_CORE, register, startBare, startMockport } from './servers.js';
import { TRAFFIC } from './traffic.js';

async function mockportWith({ mock, request, misses, prefixOf, count, mockCount = count }) {
  const server = await startMockport();
  await register(server, mock, 0, mockCount, prefixOf);
  const last = request(count - 1);
  const { text } = await server.call(last.method, `${last.prefix ?? ''}/mock${last.url}`, last);
  if (misses ? !text.includes(`1. m${count - 1} `) : text !== BODY) throw new Error(`wrong answer: ${text}`);
  return server;
}

async function throughput(scenario) {
  const { against, target, misses, maxMegabytes = Number.POSITIVE_INFINITY } = scenario;
  const plain = against === 'bare' ? scenario : (scenario.without ?? { ...scenario, count: 1 });
  const server = await mockportWith(scenario);
  const baseline = against === 'bare' ? await startBare() : await mockportWith(plain);
  try {
    const { ratio, range, rate } = await compare(
      { server, requests: requestsOf(scenario), misses },
      { server: baseline, requests: requestsOf(plain) },
    );
    const megabytes = Math.round(server.peakMegabytes());
    const figures = `${ratio.toFixed(2)} of ${against} (${range}; target ${target}), ${rate}/s, ${megabytes} MB`;
    return [figures, ratio >= target && megabytes <= maxMegabytes];
  } finally {
    await Promise.all([server.stop(), baseline.stop()]);
  }
}

/** Compares the mean time of the 1,000 registrations around the 100,000th with that of those around the 1,000th. */
async function registration({ mock }) {
  const server = await startMockport();
  try {
    // This warms the server up, since cold code would make the early registrations look slow.
    await register(server, mock, 0, 20_000);
    await server.call('POST', '/api/reset');
    const around = async (nth, from) => {
      await register(server, mock, from, nth - 500);
      const start = performance.now();
      await register(server, mock, nth - 500, nth + 500);
      return performance.now() - start;
    };
    const early = await around(1000, 0);
    const late = await around(100_000, 1500);
    const figures = `${(late / early).toFixed(2)} times the 1,000th (target 2), ${Math.round(late)} µs`;
    return [`${figures}, ${Math.round(server.peakMegabytes())} MB`, late <= 2 * early];
  } finally {
    await server.stop();
  }
}

/** Each `measure` returns the figures as text, and whether they meet the target. */
const BENCHMARKS = [
  ...SCENARIOS.map((scenario) => ({ name: scenario.name, measure: () => throughput(scenario) })),
  { name: 'the 100,000th mock, by path', measure: () => registration(byPath) },
  { name: 'the 100,000th mock, by header', measure: () => registration(byHeader) },
  ...LONG_RESPONSES,
  SCOPE_RESET,
  ...FUNCTION_REPLY,
  ...TRAFFIC,
  ...LOADING,
  ...OPENAPI,
  ...REPLICAS,
  ...PEERS,
];

const selected = selectBenchmarks(BENCHMARKS, process.argv[2]);
if (availableParallelism() < 2 || ['wrk', 'taskset'].some((tool) => spawnSync(tool, ['--version']).error)) {
  throw new Error('The benchmark needs Linux, two cores, wrk and taskset (apt-get install wrk util-linux).');
}
spawnSync('taskset', ['-a', '-c', '-p', LOAD_CORE, String(process.pid)]);
console.log(`Node ${process.version}, ${cpus()[0].model}, ${CONNECTIONS} connections, median of ${ROUNDS} rounds`);
for (const { name, measure } of selected) report(name, ...(await measure()));
