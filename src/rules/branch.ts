import { type MockRequest, NO_PARAMS, type Params } from '../request/request.ts';
import type { Key } from '../router/bucket.ts';
import type { Shape } from '../router/trie.ts';
import type { Condition, Mismatch, PathFacts } from './condition.ts';
import { byCost, explainAll } from './logic.ts';
import { addParam, emptyParams } from './path/params.ts';
import { ANY_PATH_RANK } from './path/rank.ts';

export const MAX_BRANCHES = 4096;
/** The router splits a bucket once for each key, by recursion. */
const MAX_KEYS = 24;
const ANY_PATH: Shape = { steps: [], open: true };

export class TooManyBranches extends Error {}

function hasPath({ path, all, any }: Condition): boolean {
  return path !== undefined || (all ?? any ?? []).some(hasPath);
}

/**
 * The alternatives that ANDed conditions allow, each a flat list.
 * Only an `anyOf` that holds paths is opened, since each path has its own place in the router and its own rank.
 */
export function alternativesOf(conditions: readonly Condition[]): Condition[][] {
  let alternatives: Condition[][] = [[]];
  for (const condition of conditions) {
    const endings = endingsOf(condition);
    if (alternatives.length * endings.length > MAX_BRANCHES) throw new TooManyBranches();
    // Appending in place keeps a long `allOf` linear.
    if (endings.length === 1) for (const start of alternatives) for (const one of endings[0] ?? []) start.push(one);
    else alternatives = alternatives.flatMap((start) => endings.map((ending) => [...start, ...ending]));
  }
  return alternatives;
}

function endingsOf(condition: Condition): Condition[][] {
  if (condition.all) return alternativesOf(condition.all);
  return condition.any && hasPath(condition) ? condition.any.flatMap(endingsOf) : [[condition]];
}

/** Conditions that must all hold, with at most one path that gives them their place and rank. */
export class Branch {
  /** Cheapest first. */
  readonly conditions: readonly Condition[];
  readonly shape: Shape;
  readonly rank: string;
  readonly keys: readonly Key<MockRequest>[];
  readonly #usesParams: boolean;
  readonly #captures: readonly NonNullable<PathFacts['capture']>[] | undefined;

  constructor(conditions: readonly Condition[]) {
    const paths = conditions.flatMap(({ path }) => path ?? []);
    const [best] = paths.toSorted((a, b) => (a.rank === b.rank ? 0 : a.rank < b.rank ? 1 : -1));
    const captures = paths.flatMap(({ capture }) => capture ?? []);
    this.conditions = conditions.toSorted(byCost);
    this.shape = best?.shape ?? ANY_PATH;
    this.rank = best?.rank ?? ANY_PATH_RANK;
    this.keys = this.conditions.flatMap(({ keys }) => keys ?? []).slice(0, MAX_KEYS);
    this.#usesParams = conditions.some(({ usesParams }) => usesParams);
    this.#captures = captures.length > 0 ? captures.slice() : undefined;
  }

  get hasPath(): boolean {
    return this.rank !== ANY_PATH_RANK;
  }

  holds(request: MockRequest): boolean {
    const params = this.#usesParams ? this.params(request) : NO_PARAMS;
    for (const condition of this.conditions) if (!condition.test(request, params)) return false;
    return true;
  }

  explain(request: MockRequest): Mismatch[] {
    const params = this.#usesParams ? this.params(request) : NO_PARAMS;
    // Without its path a mock has no captures, and to list each as missing would only be noise.
    const lacksPath = this.#usesParams && this.conditions.some((one) => one.path && !one.test(request, params));
    return explainAll(lacksPath ? this.conditions.filter((one) => !one.usesParams) : this.conditions, request, params);
  }

  params(request: MockRequest): Params {
    if (!this.#captures) return NO_PARAMS;
    if (this.#captures.length === 1) return this.#captures[0]?.(request) ?? NO_PARAMS;
    const merged = emptyParams();
    for (const capture of this.#captures) {
      for (const [name, values] of Object.entries(capture(request) ?? {})) {
        for (const value of [values].flat()) addParam(merged, name, value);
      }
    }
    return merged;
  }
}
