import type { MockRequest } from '../request/request.ts';
import { isPreflight } from '../responses/cors.ts';
import type { Branch } from '../rules/branch.ts';
import type { Condition, Mismatch } from '../rules/condition.ts';
import { DISTANCE } from '../rules/distance.ts';
import type { Settings } from './settings.ts';

// With the setting `cors`, a preflight is the browser's request, not the user's. Only rules written for it match it.

export const isCorsPreflight = (request: MockRequest, { cors }: Settings): boolean => cors && isPreflight(request);

function asksForPreflight({ rule, all, any }: Condition): boolean {
  const parts = all ?? any;
  if (parts) return parts.some(asksForPreflight);
  if (rule.type.startsWith('method')) return /options/i.test(String(rule.value));
  return rule.type.startsWith('header') && /^access-control-request-/i.test(String(rule.name));
}

/** Returns whether a branch names the method OPTIONS, or a header that only a preflight has. */
export const isWrittenForPreflights = ({ conditions }: Branch): boolean => conditions.some(asksForPreflight);

export const NOT_FOR_PREFLIGHTS: Mismatch = {
  rule: 'preflight (cors)',
  expected: 'a request of the page itself',
  got: "the browser's preflight",
  hint: 'to take a preflight, name the method OPTIONS',
  distance: DISTANCE.wrongMethod,
};
