// Measures the start-up time with mock files.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { median } from './report.js';
import { BODY, byPath } from './scenarios.js';
import { startMockport, startScript, timeToStart } from './servers.js';

const ROUNDS = 5;

const native = (i) => ({ id: `m${i}`, ...byPath.mock(i) });
const stub = (i) => ({
  request: { method: 'GET', urlPathPattern: `/api/v1/resource${i}/[0-9]+` },
  response: { body: BODY },
});

/** Measures the start-up time in rounds that alternate with a bare Fastify app. */
async function againstFastify(launch, count) {
  const rounds = [];
  while (rounds.length < count)
    rounds.push({
      base: await timeToStart(() => startScript('bench/bare-fastify.js')),
      own: await timeToStart(launch),
    });
  return { ms: median(rounds.map(({ own }) => own)), ratio: median(rounds.map(({ own, base }) => own / base)) };
}

/** Measures the start-up time with `count` mocks in files. */
async function timesFor(count, { perFile, extension = 'json', write }) {
  const folder = mkdtempSync(join(tmpdir(), 'mockport-bench-'));
  try {
    for (let first = 0; first < count; first += perFile) {
      writeFileSync(join(folder, `${first}.${extension}`), write(Array.from({ length: perFile }, (_, i) => first + i)));
    }
    const launch = async () => {
      const server = await startMockport('--mocks', folder);
      if ((await server.call('GET', `/mock${byPath.request(count - 1).url}`)).text !== BODY)
        throw new Error('wrong answer');
      return server;
    };
    return await againstFastify(launch, ROUNDS);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const AS_JSON = { perFile: 100, write: (numbers) => JSON.stringify({ mocks: numbers.map(native) }, null, 2) };

const LAYOUTS = {
  JSON: AS_JSON,
  YAML: {
    perFile: 100,
    extension: 'yaml',
    write: (numbers) => stringify(numbers.map(native), { aliasDuplicateObjects: false }),
  },
  WireMock: { perFile: 1, write: ([i]) => JSON.stringify(stub(i), null, 2) },
};

async function plainStart() {
  const { ms, ratio } = await againstFastify(startMockport, 15);
  return [`${ratio.toFixed(2)} times a bare Fastify start (target 1.5), ${Math.round(ms)} ms`, ratio <= 1.5];
}

export const LOADING = [
  { name: 'a plain start', measure: plainStart },
  ...Object.entries(LAYOUTS).map(([format, layout]) => ({
    name: `loading 10,000 from ${format}`,
    async measure() {
      const { ms, ratio } = await timesFor(10_000, layout);
      return [`${ratio.toFixed(1)} times a bare Fastify start (target 10), ${Math.round(ms)} ms`, ratio < 10];
    },
  })),
  {
    name: 'loading 100,000 from JSON',
    async measure() {
      const [few, many] = [await timesFor(10_000, AS_JSON), await timesFor(100_000, AS_JSON)];
      const growth = many.ms / few.ms;
      return [`${growth.toFixed(1)} times as long as 10,000 (target 12), ${Math.round(many.ms)} ms`, growth <= 12];
    },
  },
];
