import { median } from './report.js';
import { byPath } from './scenarios.js';
import { register, startMockport } from './servers.js';

const ROUNDS = 3000;
/** The target allows for noise, and for the slower memory access of a large process. */
const TARGET = 1.5;

/** Returns the time that it takes to reset a scope that one test has used. */
async function timeOfReset(server) {
  await register(server, byPath.mock, 0, 1, () => '/scope/test');
  await server.call('GET', `/scope/test/mock${byPath.request(0).url}`);
  const start = performance.now();
  await server.call('POST', '/scope/test/api/reset');
  return performance.now() - start;
}

async function measure() {
  const [empty, full] = [await startMockport(), await startMockport()];
  try {
    await register(full, byPath.mock, 0, 100_000);
    for (let i = 0; i < 10_000; i++) await full.call('GET', `/scope/other-${i % 5000}/mock${byPath.request(i).url}`);
    const rounds = [];
    while (rounds.length < ROUNDS) rounds.push([await timeOfReset(empty), await timeOfReset(full)]);
    const [base, own] = [0, 1].map((side) => median(rounds.slice(ROUNDS / 2).map((round) => round[side])));
    return [
      `${(own / base).toFixed(2)} times that in an empty channel (target ${TARGET}), ${Math.round(1000 * own)} µs`,
      own <= TARGET * base,
    ];
  } finally {
    await Promise.all([empty.stop(), full.stop()]);
  }
}

export const SCOPE_RESET = { name: 'a reset among 100,000 mocks', measure };
