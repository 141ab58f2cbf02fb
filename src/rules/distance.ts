import { dissimilarity } from '../lib/text/similarity.ts';
import type { Mismatch } from './condition.ts';

// How far a request is from a mock, which decides the mocks that a miss lists. The scale gives this order:
//
// 1. The path is right. Fewer failing rules are nearer, and one always beats two. Of mocks that are level in that,
//    the one that agrees in most values is nearest.
// 2. The path has one common slip, such as a trailing slash.
// 3. The path is mistyped, or the mock takes any path.
// 4. The path is quite another.

export const DISTANCE = {
  lifetime: 0.1,
  /** A rule that finds nothing like what it wants. */
  outright: 0.9,
  wrongMethod: 0.85,
  pathSlip: 0.3,
  anyPath: 1.3,
  /** A regex that says nothing of how its paths start. */
  unknownPath: 2.5,
} as const;

/** All that is wrong besides the path stays below this, and another path starts at it. */
const OTHER_PATH = 1.2;

/** The distance of a value that is off by `degree`, from 0 to 1. */
export function offBy(degree: number): number {
  return 0.5 + 0.3 * degree;
}

export function pathDistance(expected: string, got: string): number {
  return OTHER_PATH + 3 * dissimilarity(expected.toLowerCase(), got.toLowerCase());
}

/** As `totalDistance`, but with every failed rule counted alike, however far off it is. */
export function roughDistance(pathAndLifetime: readonly Mismatch[], failedRules: number): number {
  return totalDistance(pathAndLifetime, failedRules * offBy(0.5));
}

export function totalDistance(mismatches: readonly Mismatch[], further = 0): number {
  let path = 0;
  let rest = further;
  for (const { distance, isPath } of mismatches) {
    if (isPath) path += distance;
    else rest += distance;
  }
  return path + (OTHER_PATH * rest) / (1 + rest);
}
