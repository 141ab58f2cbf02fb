import { compact } from '../lib/intern.ts';
import { addParam, emptyRecord } from '../request/fields.ts';
import { type MockRequest, NO_PARAMS, type Params } from '../request/request.ts';
import type { Key } from '../router/bucket.ts';
import type { Shape } from '../router/trie.ts';
import { type Capture, COST, type Condition, type Mismatch, type PathInfo, type Verdict } from './condition.ts';
import { agreementOf, byCost, explainAll, verdictOf } from './evaluate.ts';
import { ANY_PATH_RANK, bySpecificity, ROOT_TAIL_RANK } from './path/rank.ts';

export const MAX_BRANCHES = 4096;
/** The number of keys is limited because the router recurses once for each key. */
const MAX_KEYS = 24;
const ANY_PATH: Shape = { steps: [], open: true };

export class TooManyBranchesError extends Error {}

function hasPath({ path, all, any }: Condition): boolean {
  return path !== undefined || (all ?? any ?? []).some(hasPath);
}

/**
 * Expands ANDed conditions into alternatives, each a flat list. An `anyOf` is only expanded if it contains paths, since
 * each path needs its own entry in the router and its own rank.
 */
export function alternativesOf(conditions: readonly Condition[]): Condition[][] {
  let alternatives: Condition[][] = [[]];
  for (const condition of conditions) {
    const expansions = expand(condition);
    if (alternatives.length * expansions.length > MAX_BRANCHES) throw new TooManyBranchesError();
    // Appending in place keeps a long `allOf` linear.
    if (expansions.length === 1)
      for (const start of alternatives) for (const part of expansions[0] ?? []) start.push(part);
    else alternatives = alternatives.flatMap((start) => expansions.map((expansion) => [...start, ...expansion]));
  }
  return alternatives;
}

function expand(condition: Condition): Condition[][] {
  if (condition.all) return alternativesOf(condition.all);
  return condition.any && hasPath(condition) ? condition.any.flatMap(expand) : [[condition]];
}

const NONE: readonly never[] = [];

interface Comparison {
  mismatches: Mismatch[];
  /** The number of rules that fail, not counting path rules. */
  failedRules: number;
  /** The number of tested values that the request has right. */
  agreeing: number;
}

/** One way for a mock to match: conditions that must all hold. Its most specific path gives its shape and rank. */
export class Branch {
  // Most mocks are a method and a plain path pattern, for which matching reads only the first fields here.
  readonly method: string | undefined;
  /** The conditions that remain to be tested once the shape and the method match. */
  readonly #rest: readonly Condition[];
  readonly #usesParams: boolean;
  readonly capture: Capture | undefined;
  readonly rank: string;
  readonly keys: readonly Key<MockRequest>[];
  /** All conditions, sorted with the cheapest first. */
  readonly conditions: readonly Condition[];
  readonly #path: PathInfo | undefined;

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

  /** The cost of the most expensive condition. */
  get cost(): number {
    return this.conditions.at(-1)?.cost ?? 0;
  }

  /** Tests a request whose path is already known to match the shape, as it is when the router offers this branch. */
  holdsGivenShape(request: MockRequest): Verdict {
    if (this.method !== undefined && this.method !== request.method) return false;
    return verdictOf(this.#rest, false, request, this.#params(request));
  }

  /** Returns the request's mismatches with the conditions that cost at most `maxCost`. */
  explain(request: MockRequest, maxCost: number = COST.search): Mismatch[] {
    const params = this.#params(request);
    return explainAll(this.#explained(request, params, maxCost), request, params);
  }

  /** Works like `explain`, and also returns the counts by which near misses are ranked. */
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
    // If the path does not match there are no captures, and reporting each one as missing would only be noise.
    const lacksPath = this.#usesParams && this.conditions.some((part) => part.path && !part.test(request, params));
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
