import fc from 'fast-check';
import { expect, test } from 'vitest';

// `FUZZ=50 npx vitest run test/fuzz` makes 50 times the runs from a new seed. A failure names it, for `FUZZ_SEED`.
const { FUZZ, FUZZ_SEED } = process.env;
const FACTOR = Number(FUZZ || 1);
const SEED = Number(FUZZ_SEED || (FUZZ ? Date.now() % 2 ** 31 : 1));

/** A test whose time limit grows with its runs. A hang ends there. */
export const fuzz = (name, body) => test(name, body, 60_000 * Math.max(1, FACTOR));

/**
 * Checks a property, which returns names for what became of its input. `shares` has the least share of the runs for
 * each name, since a generator whose inputs are all refused at the door would pass too.
 */
export async function holds(arbitrary, { runs, shares }, property) {
  const numRuns = Math.ceil(runs * FACTOR);
  const counts = {};
  const counted = async (input) => {
    for (const outcome of new Set([await property(input)].flat())) counts[outcome] = (counts[outcome] ?? 0) + 1;
  };
  await fc.assert(fc.asyncProperty(arbitrary, counted), { seed: SEED, numRuns });
  for (const [outcome, least] of Object.entries(shares)) {
    expect((counts[outcome] ?? 0) / numRuns, `the share of "${outcome}"`).toBeGreaterThanOrEqual(least);
  }
}
