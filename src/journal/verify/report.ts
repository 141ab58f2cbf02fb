import { performance } from 'node:perf_hooks';
import { clip, plural, showName } from '../../lib/text/quote.ts';
import { nameById } from '../../mocks/label.ts';
import { COST, type Mismatch } from '../../rules/condition.ts';
import { totalDistance } from '../../rules/distance.ts';
import { sentenceOf, showMismatches } from '../../rules/mismatch.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import type { Selector } from './selector.ts';
import type { ReportedRequest, VerifiedScope } from './verifier.ts';

export const REQUESTS_SHOWN = 3;
/** This many requests, the closest by method and path, are then compared in full. */
const SHORT_LIST = 100;
/** The time limit for each of the two passes: the one by method and path, and the full one. */
const BUDGET_MS = 300;

export interface Report {
  text: string;
  closest: ReportedRequest[];
}

export function showRequest({ id, method, url, mock, answeredBy, isHeld }: JournalEntry, scope: VerifiedScope): string {
  const by = mock === null ? answeredBy : nameById(mock, scope, showName);
  const status = isHeld ? 'in a request hook or an upload' : 'unmatched';
  return `${method} ${clip(url)} (request ${id}, ${by === undefined ? status : `answered by ${by}`})`;
}

export function listRequests(title: string, entries: JournalEntry[], total: number, scope: VerifiedScope): Report {
  const shown = entries.slice(0, REQUESTS_SHOWN);
  const lines = shown.map((entry, index) => `${index + 1}. ${showRequest(entry, scope)}\n`).join('');
  const more = total > shown.length ? `and ${total - shown.length} more\n` : '';
  return {
    text: shown.length === 0 ? '' : `\n${title}:\n\n${lines}${more}`,
    closest: shown.map((entry) => ({ entry, reasons: [] })),
  };
}

function rank(
  entries: JournalEntry[],
  explain: (entry: JournalEntry) => Mismatch[],
): { entry: JournalEntry; mismatches: Mismatch[] }[] {
  const deadline = performance.now() + BUDGET_MS;
  const compared = [];
  for (const entry of entries) {
    const mismatches = explain(entry);
    compared.push({ entry, mismatches, distance: totalDistance(mismatches) });
    if (compared.length >= REQUESTS_SHOWN && performance.now() > deadline) break;
  }
  return compared.sort((a, b) => a.distance - b.distance);
}

/** Reports the requests closest to a selector, and how each differs. `matching` has the ids of those that match it. */
export function closestRequests(selector: Selector, scope: VerifiedScope, matching: ReadonlySet<number>): Report {
  if (scope.journal.total === 0)
    return {
      text: `\nNo request has come ${scope.name === null ? 'outside a scope' : `in the scope ${showName(scope.name)}`}.\n`,
      closest: [],
    };
  const others = [...scope.journal.entries(({ id }) => !matching.has(id))].reverse();
  const likely = rank(others, (entry) => selector.explain(entry, COST.path)).slice(0, SHORT_LIST);
  const nearest = rank(
    likely.map(({ entry }) => entry),
    (entry) => selector.explain(entry, COST.search),
  )
    .filter(({ mismatches }) => mismatches.length > 0)
    .slice(0, REQUESTS_SHOWN);
  const blocks = nearest.map(
    ({ entry, mismatches }, index) => `${index + 1}. ${showRequest(entry, scope)}\n${showMismatches(mismatches)}`,
  );
  return {
    text: nearest.length === 0 ? '' : `\nClosest requests:\n\n${blocks.join('\n')}`,
    closest: nearest.map(({ entry, mismatches }) => ({
      entry: detachedCopy(entry),
      reasons: mismatches.map(sentenceOf),
    })),
  };
}

/** Explains why the true count may be higher than the journal shows. */
export function showUncertainty(dropped: number, undecided: number): string {
  const lost = `\nThe journal has dropped ${plural(dropped, 'request')}, which could change the verdict. Raise --journal-size, or reset between tests.\n`;
  const unread = `\n${plural(undecided, 'request')} could not be judged, which could change the verdict: a body was truncated or unreadable, a rule ran out of time, or a request hook or an upload is still running.\n`;
  return (dropped > 0 ? lost : '') + (undecided > 0 ? unread : '');
}
