import { clip, showName } from '../lib/text/quote.ts';
import type { MockRequest } from '../request/request.ts';
import { showMismatches } from '../rules/mismatch.ts';
import { labelOf } from './label.ts';
import type { Mock } from './mock.ts';
import type { NearMiss } from './near-misses.ts';

export const MOCKS_SHOWN = 3;

const NO_SCOPE = '\nThis request named no scope, so the mocks in scopes were not tried. GET /api/scopes lists those.\n';

export function showMock(mock: Mock): string {
  const { route, description } = mock.outline;
  const label = labelOf(mock);
  const about = (route === undefined || label ? '' : ` (${route})`) + (description ? `: ${description}` : '');
  return (label ?? showName(mock.id)) + clip(about).replace(/\s+/g, ' ');
}

/** Builds the response body for an unmatched request. Clients of gock-http-server look for its first words. */
export function missReport(
  request: MockRequest,
  misses: readonly NearMiss[],
  scope: string | null,
  hasScopes: boolean,
): string {
  const head = `mock not matched\n\n${request.raw.method} ${request.raw.address?.origin ?? ''}${request.url}${scope === null ? '' : ` (in the scope ${showName(scope)})`}\n\n`;
  const blocks = misses.map(
    ({ candidate, mismatches }, index) => `${index + 1}. ${showMock(candidate.mock)}\n${showMismatches(mismatches)}`,
  );
  const outside = hasScopes ? 'outside the scopes' : 'on this channel';
  const where = scope === null ? outside : 'in this scope or on its channel';
  const body =
    misses.length > 0
      ? `Closest mocks:\n\n${blocks.join('\n')}`
      : `There are no mocks ${where}. Register one with POST /api/mock/{id}.\n`;
  return head + body + (scope === null && hasScopes ? NO_SCOPE : '');
}

/** Removes the heading and the request line from a miss report. Any other text is returned unchanged. */
export function withoutHeading(report: string): string {
  return report.replace(/^mock not matched\n\n.*\n\n/, '');
}
