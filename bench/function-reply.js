// The round trip of a reply function through `connect`, against that of a static mock.
import { median } from './report.js';
import { startMockport } from './servers.js';

const ROUNDS = 15;
const CALLS = 500;
const TARGET = 5;

/** Returns the mean time of calls that are made one after another, in milliseconds. */
async function roundTrip(get, path) {
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) {
    const text = await get(path);
    if (text !== '{"id":"42"}') throw new Error(`wrong answer: ${text}`);
  }
  return (performance.now() - start) / CALLS;
}

async function measure(getterOf) {
  const { connect } = await import('../dist/client/index.js');
  const server = await startMockport();
  const mock = await connect(server.origin);
  try {
    await mock.get('/static/:id').reply(200, { id: '42' });
    await mock.get('/function/:id').reply(({ params }) => ({ json: { id: params.id } }));
    const get = getterOf(server);
    const round = async () => [await roundTrip(get, '/mock/static/42'), await roundTrip(get, '/mock/function/42')];
    for (let warmUp = 0; warmUp < 5; warmUp++) await round();
    const rounds = [];
    while (rounds.length < ROUNDS) rounds.push(await round());
    const ratio = median(rounds.map(([fixed, computed]) => computed / fixed));
    const [fixed, computed] = [0, 1].map((index) => median(rounds.map((times) => times[index])).toFixed(2));
    return [
      `${ratio.toFixed(1)} times a static mock (target ${TARGET}), ${computed} ms against ${fixed}`,
      ratio < TARGET,
    ];
  } finally {
    await mock.close();
    await server.stop();
  }
}

const withFetch =
  ({ origin }) =>
  async (path) =>
    (await fetch(origin + path)).text();
const withUndici = (server) => async (path) => (await server.call('GET', path)).text;

export const FUNCTION_REPLY = [
  { name: 'a function reply, called with fetch', measure: () => measure(withFetch) },
  { name: "a function reply, called with undici's Client", measure: () => measure(withUndici) },
];
