// Tries each limit just under and far over, on a server whose heap is capped: `node bench/limits.js [part of a name]`.
import { setTimeout } from 'node:timers/promises';
import { selectBenchmarks } from './filter.js';
import { CONTROL_BODIES } from './limits/control-bodies.js';
import { COUNTS } from './limits/counts.js';
import { REQUESTS } from './limits/requests.js';
import { report } from './report.js';
import { startWatched } from './watched-server.js';

/** A rejection that takes longer than this has done the work that the limit is meant to avoid. */
const REFUSAL_MS = 5000;
const TRIAL_MS = 180_000;

/** Returns a trial's tools. `under` and `over` each send a request, check its status and record how long it took. */
function toolsFor(server, figures) {
  const attempt = (side, maxMs) => async (status, line, options) => {
    const start = performance.now();
    const answer = await (typeof line === 'string' ? server.send(line, options) : line());
    const ms = Math.round(performance.now() - start);
    figures.push(`${side}: ${answer.status} in ${ms} ms`);
    if (![status].flat().includes(answer.status)) throw new Error(`expected ${status}: ${answer.text.slice(0, 200)}`);
    if (ms > maxMs) throw new Error('refused too slowly');
    return answer;
  };
  return { server, under: attempt('under', TRIAL_MS), over: attempt('over', REFUSAL_MS) };
}

async function run(name, trial) {
  const server = await startWatched();
  const figures = [];
  const whole = async () => {
    await trial(toolsFor(server, figures));
    if ((await server.send('GET /api/health')).status !== 200) throw new Error('it is not healthy afterwards');
    if (server.errors.length > 0) throw new Error(server.errors[0]);
  };
  const timeUp = setTimeout(TRIAL_MS, undefined, { ref: false }).then(() => Promise.reject(new Error('it hangs')));
  const failure = await Promise.race([whole(), timeUp])
    // A crash shows first as a broken connection.
    .catch((error) => Promise.race([server.crashed, setTimeout(1000, error)]))
    .catch((crash) => crash);
  await server.stop();
  report(name, [...figures, ...(failure ? [failure.message] : [])].join('; '), !failure);
}

const trials = Object.entries({ ...REQUESTS, ...CONTROL_BODIES, ...COUNTS }).map(([name, trial]) => ({ name, trial }));
for (const { name, trial } of selectBenchmarks(trials, process.argv[2])) await run(name, trial);
