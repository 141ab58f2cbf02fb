import { allowedMethods } from '../../mocks/allowed-methods.ts';
import { MOCKS_SHOWN, missReport, showMock } from '../../mocks/miss-report.ts';
import type { Candidate, Mock } from '../../mocks/mock.ts';
import { nearMisses, undecidedMiss } from '../../mocks/near-misses.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import { bytesOf, MockResponse } from '../../responses/mock-response.ts';
import type { Mismatch } from '../../rules/condition.ts';
import { sentenceOf } from '../../rules/mismatch.ts';
import { Problem } from '../http/problem.ts';
import type { Exchange } from './exchange.ts';

const MAX_MISMATCHES = 10;

const HEADERS: HeaderLine[] = [
  ['Content-Type', 'text/plain; charset=utf-8'],
  // The report repeats the request, which a browser must not take for a page.
  ['X-Content-Type-Options', 'nosniff'],
];

/** Logs a request that no mock matches, and returns the response that lists the closest mocks. */
export function explainMiss(exchange: Exchange, undecided: Candidate | undefined): MockResponse {
  const { channel, scope, request } = exchange;
  const misses = undecided ? [undecidedMiss(undecided, request)] : nearMisses(scope, request, MOCKS_SHOWN);
  exchange.warn('mock not matched', { closest: misses[0]?.candidate.mock.id, failed: misses[0]?.mismatches[0]?.rule });
  const { unmatchedStatus, mode, forwardTo } = scope.settings;
  const allowed = unmatchedStatus === 404 ? allowedMethods(scope, request, misses) : [];
  const hasNoUpstream = mode !== 'mock' && forwardTo === null && !request.raw.address;
  const advice = hasNoUpstream ? `\nThe mode is "${mode}", but this request has nowhere to go. Set "forwardTo".\n` : '';
  const body = bytesOf(missReport(request, misses, scope.name, channel.scopes.size > 0) + advice);
  if (allowed.length === 0) return new MockResponse({ statusCode: unmatchedStatus, headers: HEADERS, body });
  return new MockResponse({ statusCode: 405, headers: [...HEADERS, ['Allow', allowed.join(', ')]], body });
}

/** Refuses a request that matches a mock but fails that mock's `requires`. */
export function invalidRequest(mock: Mock, mismatches: readonly Mismatch[]): Problem {
  return new Problem(
    422,
    `The request is invalid for ${showMock(mock)}. ${mismatches.slice(0, MAX_MISMATCHES).map(sentenceOf).join('; ')}`,
  );
}
