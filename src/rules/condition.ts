import type { Json } from '../lib/json/value.ts';
import type { MockRequest, Params } from '../request/request.ts';
import type { Unreadable } from '../request/unreadable.ts';
import type { Key } from '../router/bucket.ts';
import type { Shape } from '../router/trie.ts';

export interface Rule {
  type: string;
  [field: string]: Json;
}

/** `undefined` means that a limit was reached before a result. That is not a match, even under `not`. */
export type Verdict = boolean | undefined;

/** One difference between a request and what a mock expects. */
export interface Mismatch {
  /** The rule's type, followed by the part of the request that it tested. */
  rule: string;
  expected: string;
  got: string;
  hint?: string | undefined;
  /** How far off the request is, on the scale of distance.ts. */
  distance: number;
  isPath?: boolean;
}

/** The relative cost of a test, by what it has to read. Cheaper tests run first. */
export const COST = { method: 0, path: 1, head: 2, body: 3, search: 4 } as const;

/** A compiled rule. */
export interface Condition {
  readonly rule: Rule;
  readonly cost: number;
  test(request: MockRequest, params: Params): Verdict;
  /** Explains a failure. It is only called for a request that failed `test`. */
  explain(request: MockRequest, params: Params): Mismatch[];
  /** Counts the values that are right, if the rule tests several. The count ranks near misses. */
  countAgreeing?(request: MockRequest, params: Params): number;
  /** Describes what the rule found in a matching request, to explain why a `not` around the rule failed. */
  observe?(request: MockRequest, params: Params): string;
  /** Equalities that are true whenever the condition holds. The router indexes by them. */
  readonly keys?: readonly Key<MockRequest>[] | undefined;
  /** True if the condition holds whenever all its keys are true. */
  readonly keysSuffice?: boolean;
  /** The id of a subject, such as one header, that has a value whenever the condition holds. */
  readonly subjectId?: string | undefined;
  /** True if the condition holds whenever that subject has a value. */
  readonly presenceSuffices?: boolean;
  readonly usesParams?: boolean;
  /** Set if the condition holds exactly when the request has this method. */
  readonly method?: string;
  readonly path?: PathInfo;
  /** The parts of an `allOf`. */
  readonly all?: readonly Condition[];
  /** The parts of an `anyOf`. */
  readonly any?: readonly Condition[];
}

/** Returns the captures of a request's path, or `undefined` if the path does not match. */
export type Capture = (request: MockRequest) => Params | undefined;

export interface PathInfo {
  readonly shape: Shape;
  /** True if the rule holds for every path of its shape. */
  readonly shapeSuffices?: boolean;
  /** Of two paths that match one request, the more specific has the greater rank. */
  readonly rank: string;
  /** `capture` is absent if the rule defines no captures. */
  readonly capture?: Capture | undefined;
  readonly captureNames?: readonly string[];
  /** Returns whether this rule provably matches every path that the other rule matches. */
  covers(other: PathForm): boolean;
  /** The description of this rule that another rule's `covers` receives. */
  readonly form: PathForm;
}

export type PathForm =
  | { kind: 'exact' | 'prefix'; segments: readonly string[] }
  | { kind: 'pattern'; steps: readonly PatternStep[]; open: boolean }
  | { kind: 'opaque' };

/** A literal segment, or captures with the literal text before, between and after them. */
export type PatternStep = string | { literals: readonly string[]; names: readonly string[] };

export function verdictOfUnreadable({ undecided }: Unreadable): Verdict {
  return undecided ? undefined : false;
}

/** A plugin's rule threw an error. A request that needs the rule's verdict then fails, but an explanation does not. */
export class RuleError extends Error {}
