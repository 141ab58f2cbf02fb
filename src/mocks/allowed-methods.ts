import type { MockRequest } from '../request/request.ts';
import { COST } from '../rules/condition.ts';
import type { NearMiss } from './near-misses.ts';
import type { Scope } from './scope.ts';

const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** The methods with which an unmatched request would match, if its method is what is wrong with it. */
export function allowedMethods(scope: Scope, request: MockRequest, misses: readonly NearMiss[]): string[] {
  const takesMethodHere = ({ candidate }: NearMiss): boolean =>
    !candidate.takesAnyPath &&
    candidate.explain(request, COST.method).length === 0 &&
    !candidate.explain(request, COST.head).some(({ isPath }) => isPath);
  if (misses.some(takesMethodHere)) return [];
  const methods = new Set([...COMMON_METHODS, ...scope.stores.flatMap((store) => store.methods.names)]);
  return [...methods].filter((method) => method !== request.method && scope.select(request.withMethod(method)).winner);
}
