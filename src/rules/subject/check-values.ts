import type { Json } from '../../lib/json/value.ts';
import { clip } from '../../lib/text/quote.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { type Condition, type Mismatch, type Rule, type Verdict, verdictOn } from '../condition.ts';
import { DISTANCE, offBy } from '../distance.ts';
import { showJson } from '../mismatch.ts';
import type { Source } from './source.ts';

/** An operator with its operand: what a source's values must pass. */
export interface Check extends Pick<Condition, 'keys' | 'keysSuffice' | 'presenceSuffices'> {
  holds(values: readonly Json[], request: MockRequest): Read<boolean>;
  expected(): string;
  /** Says more about values that fail than "expected this, got those". */
  detail?(values: readonly Json[]): Partial<Mismatch>;
  /** It holds when there is no value. */
  wantsNone?: boolean;
}

function showValues(values: Read<readonly Json[]>): string {
  if (values instanceof Unreadable) return values.reason;
  return values.length === 0 ? 'nothing' : clip(values.slice(0, 20).map(showJson).join(', '));
}

/** The condition that a source's values pass a check. */
export class CheckValues implements Condition {
  readonly rule: Rule;
  readonly cost: number;
  readonly keys: Condition['keys'];
  readonly keysSuffice: boolean;
  readonly presenceSuffices: boolean;
  readonly subjectId: string | undefined;
  readonly usesParams: boolean;
  readonly #source: Source;
  readonly #check: Check;

  constructor(rule: Rule, source: Source, check: Check) {
    this.rule = rule;
    this.cost = source.cost;
    this.usesParams = source.usesParams ?? false;
    // Captures come from the mock's own path, so the router cannot read them for all mocks at once.
    this.keys = this.usesParams ? undefined : check.keys;
    this.keysSuffice = Boolean(this.keys && check.keysSuffice);
    this.presenceSuffices = check.presenceSuffices ?? false;
    this.subjectId = check.wantsNone ? undefined : source.id;
    this.#source = source;
    this.#check = check;
  }

  test(request: MockRequest, params: Params): Verdict {
    const values = this.#source.read(request, params);
    const result = values instanceof Unreadable ? values : this.#check.holds(values, request);
    return result instanceof Unreadable ? verdictOn(result) : result;
  }

  explain(request: MockRequest, params: Params): Mismatch[] {
    const { label } = this.#source;
    const values = this.#source.read(request, params);
    const rule = label === undefined ? this.rule.type : `${this.rule.type} ${label}`;
    const mismatch = { rule, expected: this.#check.expected(), got: showValues(values), distance: DISTANCE.outright };
    if (values instanceof Unreadable) return [mismatch];
    if (values.length === 0) {
      const hint = this.#source.hintIfAbsent?.(request);
      return [{ ...mismatch, hint, distance: hint ? offBy(0.2) : DISTANCE.outright }];
    }
    const result = this.#check.holds(values, request);
    if (result instanceof Unreadable) return [{ ...mismatch, got: result.reason }];
    return [{ ...mismatch, distance: offBy(1), ...this.#check.detail?.(values), rule }];
  }

  observe(request: MockRequest, params: Params): string {
    return showValues(this.#source.read(request, params));
  }
}
