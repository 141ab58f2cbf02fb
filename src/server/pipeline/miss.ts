import { allowedMethods } from '../../mocks/allowed-methods.ts';
import { missReport, showMock } from '../../mocks/miss-report.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { NearMiss } from '../../mocks/near-misses.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import { bytesOf, MockResponse } from '../../responses/mock-response.ts';
import type { Mismatch } from '../../rules/condition.ts';
import { sentenceOf } from '../../rules/mismatch.ts';
import type { Channel } from '../../state/channel.ts';
import type { Scope } from '../../state/scope.ts';
import { Problem } from '../http/problem.ts';

const MAX_MISMATCHES = 10;

const HEADERS: HeaderLine[] = [
  ['Content-Type', 'text/plain; charset=utf-8'],
  // The report repeats the request, which a browser must not take for a page.
  ['X-Content-Type-Options', 'nosniff'],
];

/** The answer to a request that no mock matches. */
export function missAnswer(
  channel: Channel,
  scope: Scope,
  request: MockRequest,
  misses: readonly NearMiss[],
): MockResponse {
  const { unmatchedStatus, mode, forwardTo } = scope.settings;
  const allowed = unmatchedStatus === 404 ? allowedMethods(scope, request, misses) : [];
  const isStranded = mode !== 'mock' && forwardTo === null && !request.raw.address;
  const stranded = isStranded ? `\nThe mode is "${mode}", but this request has nowhere to go. Set "forwardTo".\n` : '';
  const body = bytesOf(missReport(request, misses, scope.name, channel.scopes.size > 0) + stranded);
  if (allowed.length === 0) return new MockResponse({ statusCode: unmatchedStatus, headers: HEADERS, body });
  return new MockResponse({ statusCode: 405, headers: [...HEADERS, ['Allow', allowed.join(', ')]], body });
}

/** The refusal of a request that fails what its mock `requires`. */
export function invalidRequest(mock: Mock, mismatches: readonly Mismatch[]): Problem {
  return new Problem(
    422,
    `The request is invalid for ${showMock(mock)}. ${mismatches.slice(0, MAX_MISMATCHES).map(sentenceOf).join('; ')}`,
  );
}
