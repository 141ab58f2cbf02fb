import { compact } from '../lib/intern.ts';
import { emptyRecord } from '../request/fields.ts';
import { type MockRequest, NO_PARAMS, type Params } from '../request/request.ts';
import type { Key } from '../router/bucket.ts';
import type { Shape } from '../router/trie.ts';
import { type Capture, COST, type Condition, type Mismatch, type PathFacts, type Verdict } from './condition.ts';
import { agreementOf, byCost, explainAll, verdictOf } from './evaluate.ts';
import { addParam } from './path/params.ts';
import { ANY_PATH_RANK, bySpecificity, ROOT_TAIL_RANK } from './path/rank.ts';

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

const NONE: readonly never[] = [];

export interface Comparison {
  mismatches: Mismatch[];
  /** Not counting the path. */
  failedRules: number;
  /** How many of the values that it tests are right. */
  agreeing: number;
}

/** Conditions that must all hold, with at most one path that gives them their place and rank. */
export class Branch {
  // Most mocks are a method and a plain pattern. For them, matching reads these two fields and no more.
  readonly method: string | undefined;
  /** The conditions that the shape and the method leave open. */
  readonly #rest: readonly Condition[];
  readonly #usesParams: boolean;
  readonly capture: Capture | undefined;
  readonly rank: string;
  readonly keys: readonly Key<MockRequest>[];
  /** Cheapest first. */
  readonly conditions: readonly Condition[];
  readonly #path: PathFacts | undefined;

  constructor(conditions: readonly Condition[]) {
    const paths = conditions.flatMap(({ path }) => path ?? []);
    const [best] = paths.toSorted((a, b) => bySpecificity(b, a));
    this.conditions = conditions.toSorted(byCost);
    this.#path = best;
    this.rank = best?.rank ?? ANY_PATH_RANK;
    this.method = conditions.find(({ method }) => method !== undefined)?.method;
    const rest = this.conditions.filter(({ method, path }) =>
      path ? !(path === best && path.shapeSuffices) : method === undefined || method !== this.method,
    );
    this.#rest = rest.length > 0 ? compact(rest) : NONE;
    const keyLists = this.conditions.map(({ keys }) => keys ?? NONE).filter((keys) => keys.length > 0);
    this.keys = keyLists.length === 1 && keyLists[0]?.length === 1 ? keyLists[0] : keyLists.flat().slice(0, MAX_KEYS);
    this.#usesParams = conditions.some(({ usesParams }) => usesParams);
    this.capture = merged(paths.flatMap(({ capture }) => capture ?? []));
  }

  get shape(): Shape {
    return this.#path?.shape ?? ANY_PATH;
  }

  get hasPath(): boolean {
    return this.#path !== undefined;
  }

  get takesAnyPath(): boolean {
    return this.rank === ANY_PATH_RANK || this.rank === ROOT_TAIL_RANK;
  }

  /** That of its dearest condition. */
  get cost(): number {
    return this.conditions.at(-1)?.cost ?? 0;
  }

  /** Only for a request whose path is known to have the shape, as it is when the router offers this branch. */
  holdsGivenShape(request: MockRequest): Verdict {
    if (this.method !== undefined && this.method !== request.method) return false;
    return verdictOf(this.#rest, false, request, this.#params(request));
  }

  /** Looks only at the conditions that cost at most `maxCost`. */
  explain(request: MockRequest, maxCost: number = COST.search): Mismatch[] {
    const params = this.#params(request);
    return explainAll(this.#explained(request, params, maxCost), request, params);
  }

  /** As `explain`, with the counts by which near misses are ranked. */
  compare(request: MockRequest, maxCost: number): Comparison {
    const params = this.#params(request);
    const comparison: Comparison = { mismatches: [], failedRules: 0, agreeing: 0 };
    for (const condition of this.#explained(request, params, maxCost)) {
      const mismatches = explainAll([condition], request, params);
      comparison.mismatches.push(...mismatches);
      comparison.failedRules += Number(mismatches.some(({ isPath }) => !isPath));
      comparison.agreeing += agreementOf(condition, request, params, mismatches.length === 0);
    }
    return comparison;
  }

  #explained(request: MockRequest, params: Params, maxCost: number): Condition[] {
    // Without its path a mock has no captures, and to list each as missing would only be noise.
    const lacksPath = this.#usesParams && this.conditions.some((one) => one.path && !one.test(request, params));
    return this.conditions.filter(({ cost, usesParams }) => cost <= maxCost && !(lacksPath && usesParams));
  }

  #params(request: MockRequest): Params {
    return (this.#usesParams && this.capture?.(request)) || NO_PARAMS;
  }
}

function merged(captures: Capture[]): Capture | undefined {
  if (captures.length < 2) return captures[0];
  return (request) => {
    const params = emptyRecord();
    for (const capture of captures) {
      for (const [name, values] of Object.entries(capture(request) ?? {})) {
        for (const value of [values].flat()) addParam(params, name, value);
      }
    }
    return params;
  };
}
