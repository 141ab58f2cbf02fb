import type { MockRequest, Params } from '../request/request.ts';
import { type Condition, type Mismatch, RuleError, type Verdict } from './condition.ts';
import { DISTANCE } from './distance.ts';

export const byCost = (a: Condition, b: Condition): number => a.cost - b.cost;

/** Returns the mismatches of every condition that does not hold. */
export function explainAll(conditions: readonly Condition[], request: MockRequest, params: Params): Mismatch[] {
  return conditions.flatMap((part) => {
    try {
      return part.test(request, params) ? [] : part.explain(request, params);
    } catch (error) {
      if (!(error instanceof RuleError)) throw error;
      return { rule: part.rule.type, expected: 'a verdict', got: error.message, distance: DISTANCE.outright };
    }
  });
}

/** Combines the parts' verdicts, and stops at the first that equals `decisive`: false for AND, true for OR. */
export function verdictOf(
  parts: readonly Condition[],
  decisive: boolean,
  request: MockRequest,
  params: Params,
): Verdict {
  let verdict: Verdict = !decisive;
  for (const part of parts) {
    const own = part.test(request, params);
    if (own === decisive) return decisive;
    if (own === undefined) verdict = undefined;
  }
  return verdict;
}

/** Counts the values tested by a condition that the request has right. A path counts as 0, since it has a distance. */
export function agreementOf(condition: Condition, request: MockRequest, params: Params, holds?: boolean): number {
  const { path, all, any } = condition;
  const parts = (all ?? any)?.map((part) => agreementOf(part, request, params));
  if (parts) return parts.reduce((total, part) => (all ? total + part : Math.max(total, part)), 0);
  if (path) return 0;
  return (
    condition.countAgreeing?.(request, params) ?? Number(holds ?? explainAll([condition], request, params).length === 0)
  );
}
