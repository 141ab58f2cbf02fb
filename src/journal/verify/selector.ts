import { performance } from 'node:perf_hooks';
import { IS_IGNORED } from '../../lib/schema/keys.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { quote } from '../../lib/text/quote.ts';
import { likelyIntendedName } from '../../lib/text/similarity.ts';
import { compileAlternatives } from '../../mocks/compile.ts';
import { nameById, nameOf } from '../../mocks/label.ts';
import type { Mock } from '../../mocks/mock.ts';
import { isCorsPreflight, isWrittenForPreflights, NOT_FOR_PREFLIGHTS } from '../../mocks/preflights.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import { emptyRecord } from '../../request/fields.ts';
import { MockRequest, NO_PARAMS, type Params } from '../../request/request.ts';
import { Branch } from '../../rules/branch.ts';
import { emptyNotes } from '../../rules/compile.ts';
import type { Mismatch, Verdict } from '../../rules/condition.ts';
import { DISTANCE, totalDistance } from '../../rules/distance.ts';
import { explainAll, verdictOf } from '../../rules/evaluate.ts';
import { describeRule } from '../../rules/mismatch.ts';
import type { JournalEntry } from '../slot.ts';
import type { SelectorDefinition } from './definition.ts';
import type { VerifiedScope } from './verifier.ts';

/** A rule may be slow on each of thousands of requests. After this total time, the remaining ones are undecided. */
const BUDGET_MS = 3000;
/** A test that is faster than this is not counted, so that a long journal alone never uses up the budget. */
const FREE_MS = 1;

export interface TimeBudget {
  spentMs: number;
}

/** Selects requests by the mock that answered them, by a route and by a rule. */
export class Selector {
  /** Text that completes "a request", such as "for POST /users". */
  readonly description: string;
  readonly #mock: Mock | undefined;
  readonly #branches: readonly Branch[];
  readonly #scope: VerifiedScope;
  readonly #budget: TimeBudget;

  /** Throws `ValidationError`, even for what a mock only warns of: an ignored part could cause a false pass. */
  constructor(
    { mock: id, route, matchRule }: SelectorDefinition,
    pointer: string,
    scope: VerifiedScope,
    budget: TimeBudget,
  ) {
    const hasRules = route !== undefined || matchRule !== undefined;
    if (id === undefined && !hasRules) {
      throw ValidationError.at(
        `${pointer}/route`,
        'give "mock", "route" or "matchRule"; "route": "/*" takes every request',
      );
    }
    const mock = id === undefined ? undefined : (scope.find(id) ?? unknownMock(id, `${pointer}/mock`, scope));
    const notes = emptyNotes();
    notes.capturesMade =
      mock?.candidates.flatMap(({ conditions }) => conditions.flatMap(({ path }) => path?.captureNames ?? [])) ?? [];
    const alternatives = hasRules
      ? compileAlternatives({ route, matchRule }, pointer, notes, scope.compileOptions.ruleTypes)
      : [[]];
    if (notes.warnings.length > 0) {
      throw new ValidationError(
        notes.warnings.map((issue) => ({ ...issue, message: issue.message.replace(IS_IGNORED, '; remove it') })),
      );
    }
    this.description = [
      mock && `to the mock ${nameOf(mock)}`,
      route && `for ${route}`,
      matchRule && `with ${describeRule(matchRule)}`,
    ]
      .filter(Boolean)
      .join(' ');
    this.#mock = mock;
    this.#branches = alternatives.map((conditions) => new Branch(conditions));
    this.#scope = scope;
    this.#budget = budget;
  }

  test(entry: JournalEntry): Verdict {
    const mayBeItsMock = this.#mock !== undefined && entry.isHeld;
    if (!mayBeItsMock && !this.#isItsMock(entry)) return false;
    if (this.#budget.spentMs > BUDGET_MS) return undefined;
    const start = performance.now();
    const request = this.#requestOf(entry);
    let verdict: Verdict = false;
    for (const branch of this.#branches) {
      if (this.#skipsPreflight(branch, entry, request)) continue;
      const next = unlessTooLarge(() => verdictOf(branch.conditions, false, request, paramsOf(branch, entry, request)));
      if (next !== false) verdict = next;
      if (next) break;
    }
    const used = performance.now() - start;
    if (used > FREE_MS) this.#budget.spentMs += used;
    return mayBeItsMock && verdict ? undefined : verdict;
  }

  /** Lists how a request differs from the selector, using only the rules that cost at most `maxCost`. */
  explain(entry: JournalEntry, maxCost: number): Mismatch[] {
    const request = this.#requestOf(entry);
    const nearest = (branches: readonly Branch[]): Mismatch[] =>
      branches
        .map((branch) => {
          if (this.#skipsPreflight(branch, entry, request)) return [NOT_FOR_PREFLIGHTS];
          const shown = branch.conditions.filter(({ cost }) => cost <= maxCost);
          const params = paramsOf(branch, entry, request);
          return unlessTooLarge(() => explainAll(shown, request, params)) ?? [TOO_LARGE];
        })
        .sort((a, b) => totalDistance(a) - totalDistance(b))[0] ?? [];
    if (!this.#mock || this.#isItsMock(entry)) return nearest(this.#branches);
    const failed = nearest(this.#mock.candidates);
    return [
      ...(failed.length > 0 ? failed : [takenByAnother(entry, this.#mock, this.#scope)]),
      ...nearest(this.#branches),
    ];
  }

  /** A CORS preflight must not stand in for the request that it precedes, nor count as a second request. */
  #skipsPreflight(branch: Branch, { answeredBy }: JournalEntry, request: MockRequest): boolean {
    const isPreflight = answeredBy === 'cors' || isCorsPreflight(request, this.#scope.settings);
    return isPreflight && !this.#mock && !isWrittenForPreflights(branch);
  }

  /** Returns whether the selected mock answered the request. Calls to an earlier mock with the same id do not count. */
  #isItsMock({ mock, serial, isInherited }: JournalEntry): boolean {
    const wanted = this.#mock;
    if (!wanted) return true;
    return mock === wanted.id && serial >= wanted.serial && isInherited === (wanted.scope !== this.#scope.name);
  }

  #requestOf(entry: JournalEntry): MockRequest {
    return new MockRequest(entry, this.#scope.compileOptions.maxBody);
  }
}

const TOO_LARGE: Mismatch = {
  rule: 'body',
  expected: 'one within --max-body',
  got: 'a larger one',
  distance: DISTANCE.outright,
};

function unlessTooLarge<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof BodyTooLargeError) return undefined;
    throw error;
  }
}

function paramsOf(branch: Branch, entry: JournalEntry, request: MockRequest): Params {
  if (!branch.conditions.some(({ usesParams }) => usesParams)) return NO_PARAMS;
  return Object.assign(emptyRecord(), entry.capture?.(request), branch.capture?.(request));
}

function takenByAnother({ mock }: JournalEntry, wanted: Mock, scope: VerifiedScope): Mismatch {
  const got =
    mock === null
      ? 'no mock, since it was not available then'
      : mock === wanted.id
        ? 'an earlier mock with that id'
        : nameById(mock, scope);
  return { rule: 'answered by', expected: nameOf(wanted), got, distance: DISTANCE.lifetime };
}

function unknownMock(id: string, pointer: string, scope: VerifiedScope): never {
  const near = likelyIntendedName(
    id,
    scope.stores.flatMap((store) => Array.from(store.all(), (mock) => mock.id)),
  );
  throw ValidationError.at(
    pointer,
    `there is no mock ${quote(id)} here; ${near ? `did you mean ${quote(near)}?` : 'GET /api/mock lists them'}`,
  );
}
