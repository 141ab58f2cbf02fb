// Compares a replica with a server that keeps its state in memory, and measures Redis's CPU time per request.
import { readFileSync } from 'node:fs';
import { startRedis } from '../test/support/redis.js';
import { compare } from './load.js';
import { byPath, requestsOf } from './scenarios.js';
import { LOAD_CORE, register, startMockport } from './servers.js';

/** Returns the user and kernel CPU time of all threads of a process. Linux counts it in hundredths of a second. */
function cpuMicroseconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return 10_000 * (Number(fields[11]) + Number(fields[12]));
}

async function throughput(count) {
  // Redis shares the load generator's core, so that the replica has a core of its own.
  const redis = await startRedis({ command: ['taskset', '-c', LOAD_CORE, 'redis-server'] });
  const [server, baseline] = [await startMockport('--redis-url', redis.url), await startMockport()];
  try {
    for (const target of [server, baseline]) await register(target, byPath.mock, 0, count);
    const requests = requestsOf({ ...byPath, count });
    const before = cpuMicroseconds(redis.child.pid);
    const { ratio, range, rate } = await compare({ server, requests }, { server: baseline, requests });
    const spent = cpuMicroseconds(redis.child.pid) - before;
    const each = spent / JSON.parse((await server.call('GET', '/api/status')).text).requests;
    const cost = `${each.toFixed(1)} µs of Redis each, so ${(1e6 / each / rate).toFixed(1)} such replicas fill its core`;
    return [`${ratio.toFixed(2)} of memory (${range}; target 0.5), ${rate}/s, ${cost}`, ratio >= 0.5];
  } finally {
    await Promise.all([server.stop(), baseline.stop()]);
    await redis.kill();
  }
}

export const REPLICAS = [
  { name: 'a replica, 1 mock', measure: () => throughput(1) },
  { name: 'a replica, 10,000 mocks', measure: () => throughput(10_000) },
];
