import type { Json } from '../lib/json/value.ts';
import type { MockRequest, Params } from '../request/request.ts';
import type { Unreadable } from '../request/unreadable.ts';
import type { Key } from '../router/bucket.ts';
import type { Shape } from '../router/trie.ts';

export interface Rule {
  type: string;
  [field: string]: Json;
}

/** `undefined` is undecided: a limit was reached first. That is no match, and `not` does not make it one. */
export type Verdict = boolean | undefined;

/** One way in which a request is not what a mock wants. */
export interface Mismatch {
  /** The rule's type, and what it looked at. */
  rule: string;
  expected: string;
  got: string;
  hint?: string | undefined;
  /** How far off the request is, on the scale of distance.ts. */
  distance: number;
  isPath?: boolean;
}

/** What a test has to read. Cheaper tests run first. */
export const COST = { method: 0, path: 1, head: 2, body: 3, search: 4 } as const;

/** A compiled rule. */
export interface Condition {
  readonly rule: Rule;
  readonly cost: number;
  test(request: MockRequest, params: Params): Verdict;
  /** Asked only when the test did not hold. */
  explain(request: MockRequest, params: Params): Mismatch[];
  /** For a rule that tests several values: how many of them are right. It ranks the near misses. */
  countAgreeing?(request: MockRequest, params: Params): number;
  /** What it saw in a request for which it holds, to explain a `not` around it. */
  observe?(request: MockRequest, params: Params): string;
  /** Equalities that are true whenever it holds. The router indexes by them. */
  readonly keys?: readonly Key<MockRequest>[] | undefined;
  /** It holds whenever all its keys are true. */
  readonly keysSuffice?: boolean;
  /** The id of a subject that has a value whenever it holds. */
  readonly subjectId?: string | undefined;
  /** It holds whenever that subject has a value. */
  readonly presenceSuffices?: boolean;
  readonly usesParams?: boolean;
  /** It holds exactly when the request has this method. */
  readonly method?: string;
  readonly path?: PathFacts;
  /** The parts of an `allOf`. */
  readonly all?: readonly Condition[];
  /** The parts of an `anyOf`. */
  readonly any?: readonly Condition[];
}

/** Gives `undefined` for a request whose path does not fit. */
export type Capture = (request: MockRequest) => Params | undefined;

export interface PathFacts {
  readonly shape: Shape;
  /** It holds for every path of its shape. */
  readonly shapeSuffices?: boolean;
  /** Of two paths that match one request, the more specific has the greater rank. */
  readonly rank: string;
  /** Absent if the rule names no captures. */
  readonly capture?: Capture | undefined;
  readonly captureNames?: readonly string[];
  /** Whether it is proven to hold for every path for which the other holds. */
  covers(other: PathForm): boolean;
  /** What others need to know for `covers`. */
  readonly form: PathForm;
}

export type PathForm =
  | { kind: 'exact' | 'prefix'; segments: readonly string[] }
  | { kind: 'pattern'; steps: readonly PatternStep[]; open: boolean }
  | { kind: 'opaque' };

/** A literal segment, or captures with the literal text before, between and after them. */
export type PatternStep = string | { literals: readonly string[]; names: readonly string[] };

export function verdictOn({ undecided }: Unreadable): Verdict {
  return undecided ? undefined : false;
}

/** A rule's own code threw. That fails a request that needs its verdict, but not an explanation. */
export class RuleFailure extends Error {}
