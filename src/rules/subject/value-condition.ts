import type { Json } from '../../lib/json/value.ts';
import { clip } from '../../lib/text/quote.ts';
import type { MockRequest, Params } from '../../request/request.ts';
import { type Read, Unreadable } from '../../request/unreadable.ts';
import { type Condition, type Mismatch, type Rule, type Verdict, verdictOfUnreadable } from '../condition.ts';
import { DISTANCE, offBy } from '../distance.ts';
import { showJson } from '../mismatch.ts';
import type { Source } from './source.ts';

/** An operator with its operand, which together test the values of a source. */
export interface Check extends Pick<Condition, 'keys' | 'keysSuffice' | 'presenceSuffices'> {
  holds(values: readonly Json[], request: MockRequest): Read<boolean>;
  expected(): string;
  /** Adds detail, such as a hint or a distance, to the mismatch for values that fail. */
  detail?(values: readonly Json[]): Partial<Mismatch>;
  /** True if the check can hold when the source has no value. */
  wantsNone?: boolean;
}

function showValues(values: Read<readonly Json[]>): string {
  if (values instanceof Unreadable) return values.reason;
  return values.length === 0 ? 'nothing' : clip(values.slice(0, 20).map(showJson).join(', '));
}

/** The condition that a source's values pass a check. */
export class ValueCondition implements Condition {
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
    return result instanceof Unreadable ? verdictOfUnreadable(result) : result;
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
