import { plural } from '../../lib/text/quote.ts';
import { showMock, withoutHeading } from '../../mocks/miss-report.ts';
import type { Mock } from '../../mocks/mock.ts';
import { bufferOf, isStreamed } from '../../responses/mock-response.ts';
import { detachedCopy, isUnmatched, type JournalEntry } from '../slot.ts';
import { REQUESTS_SHOWN, showRequest } from './report.ts';
import type { Failure, VerifiedScope, Verifier } from './verifier.ts';

const MOCKS_SHOWN = 10;
const MAX_REPORT_BYTES = 8192;

/** Verifies that no mock is pending and no request went unmatched. It uses counts, which the journal never drops. */
export class DoneVerifier implements Verifier {
  readonly #scope: VerifiedScope;
  /** Caches the pending mocks, so that a wait does not list them all again for each request. */
  #pending: Mock[] = [];

  constructor(scope: VerifiedScope) {
    this.#scope = scope;
  }

  get count(): number {
    return this.#scope.journal.total;
  }

  observe(): boolean {
    return false;
  }

  holds(): boolean {
    const { journal, store, usage, events } = this.#scope;
    if (journal.unmatched > 0 || journal.held.size > 0 || journal.waiting.size > 0 || events.isReplaying) return false;
    for (let last = this.#pending.at(-1); last; last = this.#pending.at(-1)) {
      if (store.get(last.id) === last && usage.isPending(last)) return false;
      this.#pending.pop();
    }
    this.#pending = this.#scope.pending();
    return this.#pending.length === 0;
  }

  isSettled(): boolean {
    return this.#scope.journal.unmatched > 0 || this.holds();
  }

  explain(waited: string): Failure {
    const { journal, usage } = this.#scope;
    const pending = this.#scope.pending();
    const misses = [...journal.entries(isUnmatched)].slice(0, REQUESTS_SHOWN);
    const problems = [
      pending.length > 0 && `${plural(pending.length, 'mock')} ${pending.length === 1 ? 'is' : 'are'} pending`,
      journal.unmatched > 0 && `${plural(journal.unmatched, 'request')} went unmatched`,
      journal.held.size > 0 && `a request hook or an upload still holds ${plural(journal.held.size, 'request')}`,
      journal.waiting.size > 0 && `${plural(journal.waiting.size, 'deferred request')} had no answer yet`,
    ];
    const mocks = pending
      .slice(0, MOCKS_SHOWN)
      .map((mock) => `${showMock(mock)}\n   had ${usage.callsOf(mock)} of ${plural(mock.times ?? 1, 'call')}\n`);
    const requests = misses.map(
      (entry) => `${showRequest(entry, this.#scope)}\n${whyUnmatched(entry).replace(/^(?=.)/gm, '   ')}`,
    );
    const head = `Expected everything to be done${waited}, but ${problems.filter(Boolean).join(' and ')}.\n`;
    return {
      message:
        head +
        section('Pending mocks', mocks, pending.length) +
        section('Unmatched requests', requests, journal.unmatched),
      closest: misses.map((entry) => ({ entry: detachedCopy(entry), reasons: [whyUnmatched(entry)].filter(Boolean) })),
    };
  }
}

function section(title: string, items: string[], total: number): string {
  if (total === 0) return '';
  const rest =
    items.length === 0 ? 'The journal has dropped them. Raise --journal-size.\n' : `and ${total - items.length} more\n`;
  return `\n${title}:\n\n${items.map((item, index) => `${index + 1}. ${item}`).join('')}${total > items.length ? rest : ''}`;
}

/** Returns the miss report that was sent at the time. A new one could differ, since the mocks may have changed. */
function whyUnmatched({ response }: JournalEntry): string {
  if (!response || isStreamed(response.body)) return '';
  const text = bufferOf(response.body).toString();
  const report = detailOf(text) ?? withoutHeading(text);
  return `${report.slice(0, MAX_REPORT_BYTES).trimEnd()}\n`;
}

/** Returns the `detail` of a problem document, which a refused request gets in place of a miss report. */
function detailOf(text: string): string | undefined {
  try {
    const { detail } = JSON.parse(text);
    return typeof detail === 'string' ? detail : undefined;
  } catch {
    return undefined;
  }
}
