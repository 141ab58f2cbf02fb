import type { MockRequest } from '../request/request.ts';
import type { Mismatch } from '../rules/condition.ts';
import { clip, plural, showName } from '../text/quote.ts';
import type { NearMiss } from './near-misses.ts';

export const MOCKS_SHOWN = 3;
const MISMATCHES_SHOWN = 4;

function showMismatch({ rule, expected, got, hint }: Mismatch): string {
  return `   ${rule}\n     expected: ${expected}\n     got:      ${got}\n${hint ? `     hint:     ${hint}\n` : ''}`;
}

function showMiss({ candidate: { mock }, mismatches }: NearMiss, index: number): string {
  const { route, description } = mock.definition;
  const about = (route === undefined ? '' : ` (${route})`) + (description ? `: ${description}` : '');
  const hidden = mismatches.length - MISMATCHES_SHOWN;
  return (
    `${index + 1}. ${showName(mock.id)}${clip(about).replace(/\s+/g, ' ')}\n` +
    mismatches.slice(0, MISMATCHES_SHOWN).map(showMismatch).join('') +
    (hidden > 0 ? `   and ${plural(hidden, 'more difference')}\n` : '')
  );
}

/** The body of the answer to a request that no mock matches. Clients of gock-http-server look for its first words. */
export function missReport(request: MockRequest, misses: readonly NearMiss[]): string {
  const head = `mock not matched\n\n${request.sent.method} ${request.url}\n\n`;
  if (misses.length === 0) return `${head}There are no mocks on this channel. Register one with POST /api/mock/{id}.\n`;
  return `${head}Closest mocks:\n\n${misses.map(showMiss).join('\n')}`;
}
