import type { MockRequest } from '../request/request.ts';
import { COST } from '../rules/condition.ts';
import { selectMock } from './match.ts';
import type { MockSet } from './mock-set.ts';
import type { NearMiss } from './near-misses.ts';

const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** Returns the methods with which an unmatched request would match, or none if its method is not the problem. */
export function allowedMethods(scope: MockSet, request: MockRequest, misses: readonly NearMiss[]): string[] {
  const takesMethodHere = ({ candidate }: NearMiss): boolean =>
    !candidate.takesAnyPath &&
    candidate.explain(request, COST.method).length === 0 &&
    !candidate.explain(request, COST.head).some(({ isPath }) => isPath);
  if (misses.some(takesMethodHere)) return [];
  const methods = new Set([...COMMON_METHODS, ...scope.stores.flatMap((store) => store.methods.names)]);
  return [...methods].filter(
    (method) => method !== request.method && selectMock(scope, request.withMethod(method)).winner,
  );
}
