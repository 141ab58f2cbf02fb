import type { Mock, MockDefinition, ResponseDefinition } from '../../client/generated.ts';

/** A rule of any type. The type is not a union, since plugins add their own. */
export interface AnyRule {
  type: string;
  rule?: AnyRule;
  rules?: AnyRule[] | null;
  [field: string]: unknown;
}

const MAX_LENGTH = 300;

/** Summarizes a rule. Only string values are shown, since a parsed number may have lost digits. */
function showRule({ type, rule, rules, name, expression, property, value }: AnyRule): string {
  if (type === 'allOf') return (rules ?? []).map(showRule).join(', ');
  if (type === 'anyOf') return `(${(rules ?? []).map(showRule).join(' or ')})`;
  if (type === 'not' && rule) return `not (${showRule(rule)})`;
  const isBare = type === 'methodEquals' || type === 'pathEquals' || type === 'pathPattern';
  return [!isBare && type, name ?? expression ?? property, value].filter((part) => typeof part === 'string').join(' ');
}

/** Summarizes on one line which requests a mock matches. */
export function showMatch({ origin, route, matchRule }: MockDefinition): string {
  return [origin, route, matchRule && showRule(matchRule as AnyRule)].filter(Boolean).join(' · ').slice(0, MAX_LENGTH);
}

function showResponse({ statusCode, statusTemplate, fault, forward, deferred }: ResponseDefinition): string {
  if (deferred) return 'deferred';
  return fault ?? (forward ? 'forward' : statusTemplate ? 'template' : String(statusCode ?? 200));
}

export function showAnswer({ response, responses = [] }: MockDefinition): string {
  return (response ? [response] : responses.slice(0, 20)).map(showResponse).join(', ');
}

export type StateLabel = 'pending' | 'done' | 'used up' | 'expired' | 'shadowed' | 'optional' | 'unused';

/** Returns a mock's state labels. `pending` is the server's list, which has no inherited or newly recorded mocks. */
export function statesOf(
  { id, definition, calls, done, expired, shadowedBy, inherited }: Mock,
  pending: ReadonlySet<string>,
): StateLabel[] {
  const isUsedUp = definition.times !== undefined && calls >= definition.times;
  const idle = definition.optional ? 'optional' : pending.has(id) && !inherited ? 'pending' : 'unused';
  return [
    isUsedUp ? 'used up' : done ? 'done' : idle,
    ...(expired ? ['expired' as const] : []),
    ...(shadowedBy === undefined ? [] : ['shadowed' as const]),
  ];
}
