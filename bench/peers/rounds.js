// Measures in alternating rounds as load.js does, but for servers whose rates differ by a factor of thousands.
import { CONNECTIONS, load } from '../load.js';
import { median } from '../report.js';

export const ROUNDS = 7;

/** At this rate or above, the requests that are unfinished after a second are at most 1% of the round. */
const FAST = 100 * CONNECTIONS;
const TIMEOUT_SECONDS = 60;

/** Returns a function that runs one round: about a second, or one request per connection if that takes longer. */
function pace({ server, requests }) {
  let rate = 0;
  let next = 0;
  function batch(size) {
    // Each batch continues where the last one ended. Otherwise a slow server would only be asked for a few mocks.
    const rotated = [...requests.slice(next), ...requests.slice(0, next)];
    next = (next + size) % requests.length;
    return load({ server, requests: rotated }, TIMEOUT_SECONDS, { script: 'bench/peers/batch.lua', args: [size] });
  }
  return async () => {
    rate = await (rate >= FAST ? load({ server, requests }, 1) : batch(Math.max(CONNECTIONS, Math.round(rate))));
    return rate;
  };
}

/** Returns whether the last third of the rates is more than 3% above the third before it. */
function isRising(rates) {
  const third = Math.max(1, Math.floor(rates.length / 3));
  return rates.length < 2 || median(rates.slice(-third)) > 1.03 * median(rates.slice(-2 * third, -third));
}

/** Warms a server up for `least` to `most` seconds, until its rate stops rising. `isSettled` says whether it did. */
async function warm(round, { least, most }) {
  const start = performance.now();
  const rates = [];
  for (;;) {
    rates.push(await round());
    const seconds = (performance.now() - start) / 1000;
    if (seconds >= least && !isRising(rates)) return { seconds, isSettled: true };
    if (seconds >= most) return { seconds, isSettled: false };
  }
}

/** Measures two servers in alternating rounds. Each is `{server, requests}`, and the baseline must already be warm. */
export async function inTurns(subject, baseline, warmUp = { least: 6, most: 30 }) {
  const round = pace(subject);
  const warmed = await warm(round, warmUp);
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push({ base: await load(baseline, 1), own: await round() });
  const rates = rounds.map(({ own }) => own);
  return {
    rate: median(rates),
    range: [Math.min(...rates), Math.max(...rates)],
    ratio: median(rounds.map(({ own, base }) => own / base)),
    warmed,
  };
}
