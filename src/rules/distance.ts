import { dissimilarity } from '../lib/text/similarity.ts';
import type { Mismatch } from './condition.ts';

// The distance between a request and a mock decides which mocks an unmatched request lists. Nearest first:
//
// 1. The path is right. One failing rule is always nearer than two. Among mocks with equally many failing rules,
//    the one for which the request has most values right is nearest.
// 2. The path has one common mistake, such as a trailing slash.
// 3. The path is mistyped, or the mock matches any path.
// 4. The path is entirely different.

export const DISTANCE = {
  lifetime: 0.1,
  /** The request has nothing like what the rule expects. */
  outright: 0.9,
  wrongMethod: 0.85,
  pathTypo: 0.3,
  anyPath: 1.3,
  /** The path rule is a regex with no literal prefix to compare. */
  unknownPath: 2.5,
} as const;

/** All other mismatches together stay below this distance, and a different path starts at it. */
const OTHER_PATH = 1.2;

/** Returns the distance for a value that is wrong by `degree`, from 0 for barely to 1 for completely. */
export function offBy(degree: number): number {
  return 0.5 + 0.3 * degree;
}

export function pathDistance(expected: string, got: string): number {
  return OTHER_PATH + 3 * dissimilarity(expected.toLowerCase(), got.toLowerCase());
}

/** Works like `totalDistance`, but gives every failed rule the same weight. */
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
