import { fitsJson } from '../lib/json/compare.ts';
import type { Branch } from './branch.ts';
import type { Condition } from './condition.ts';

/** Returns whether `wide` provably matches every request that `narrow` matches. False only means "not proven". */
export function covers(wide: Branch, narrow: Branch): boolean {
  // Two captures with the same name only have the same value if the same path rules define them.
  const sameCaptures = (): boolean => fitsJson(capturingRules(wide), capturingRules(narrow));
  return wide.conditions.every(
    (wanted) => follows(wanted, narrow.conditions) && (!wanted.usesParams || sameCaptures()),
  );
}

function capturingRules({ conditions }: Branch): Condition['rule'][] {
  return conditions.filter(({ path }) => path?.capture).map(({ rule }) => rule);
}

function follows(wanted: Condition, given: readonly Condition[]): boolean {
  if (given.some((known) => implies(known, wanted))) return true;
  if (wanted.all) return wanted.all.every((part) => follows(part, given));
  if (wanted.any) return wanted.any.some((part) => follows(part, given));
  if (wanted.path) return wanted.path.covers(UNKNOWN_PATH);
  if (!wanted.keysSuffice || !wanted.keys) return false;
  return wanted.keys.every(({ dimension, value }) =>
    given.some(({ keys }) => keys?.some((key) => key.value === value && key.dimension.id === dimension.id)),
  );
}

/** Only a rule that matches every path covers a path about which nothing is known. */
const UNKNOWN_PATH = { kind: 'opaque' } as const;

function implies(known: Condition, wanted: Condition): boolean {
  if (known.path && wanted.path?.covers(known.path.form)) return true;
  if (wanted.presenceSuffices && known.subjectId === wanted.subjectId) return true;
  if (known.rule.type === wanted.rule.type && fitsJson(known.rule, wanted.rule)) return true;
  // Only flat alternatives are expanded, since nested ones would take exponential time to compare.
  const { any } = known;
  return any !== undefined && any.length > 0 && any.every((part) => !part.any && !part.all && follows(wanted, [part]));
}
