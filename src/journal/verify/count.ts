import { ValidationError } from '../../lib/schema/validation-error.ts';
import { plural } from '../../lib/text/quote.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import type { Verification } from './definition.ts';
import type { Failure, Judge, VerifiedScope } from './judge.ts';
import { closestRequests, listRequests, SHOWN, showDoubts } from './report.ts';
import type { Selector } from './selector.ts';

/** So many requests fit a selector. */
export class CountJudge implements Judge {
  count = 0;
  readonly #selector: Selector;
  readonly #scope: VerifiedScope;
  readonly #least: number;
  readonly #most: number;
  /** Those that are dropped while it waits have been seen. */
  readonly #dropped: number;
  #undecided = 0;
  /** Those that fit, until there are enough for a report. */
  readonly #first: JournalEntry[] = [];

  constructor({ count, atLeast, atMost }: Verification, selector: Selector, scope: VerifiedScope) {
    if (count !== undefined && (atLeast ?? atMost) !== undefined) {
      throw ValidationError.at('/count', 'give either "count", or "atLeast" and "atMost"');
    }
    this.#least = count ?? atLeast ?? (atMost === undefined ? 1 : 0);
    this.#most = count ?? atMost ?? Number.POSITIVE_INFINITY;
    if (this.#most < this.#least)
      throw ValidationError.at('/atMost', `must be at least "atLeast" (${atLeast}), not ${atMost}`);
    this.#selector = selector;
    this.#scope = scope;
    this.#dropped = scope.journal.dropped;
  }

  see(entry: JournalEntry): boolean {
    const verdict = this.#selector.test(entry);
    if (verdict === undefined) this.#undecided++;
    if (!verdict) return false;
    if (++this.count <= SHOWN) this.#first.push(detachedCopy(entry));
    return true;
  }

  holds(): boolean {
    return this.count >= this.#least && !this.#mayExceed;
  }

  isSettled(): boolean {
    const onlyWatches = this.#least === 0 && Number.isFinite(this.#most);
    return this.#mayExceed || (this.count >= this.#least && !onlyWatches);
  }

  explain(waited: string, counted: ReadonlySet<number>): Failure {
    const { count } = this;
    const isExcess = count > this.#most;
    const doubts = isExcess ? '' : showDoubts(this.#dropped, this.#undecided);
    const { text, closest } = isExcess
      ? listRequests('They were', this.#first, count)
      : closestRequests(this.#selector, this.#scope, counted);
    const got = doubts ? `cannot tell: the journal shows ${count}` : `got ${count === 0 ? 'none' : count}`;
    const message = `Expected ${this.#expectation} ${this.#selector.description}${waited}, but ${got}.\n${doubts}`;
    return { message: message + (count < this.#least || isExcess || this.#undecided > 0 ? text : ''), closest };
  }

  get #mayExceed(): boolean {
    return this.count + this.#undecided + this.#dropped > this.#most;
  }

  get #expectation(): string {
    const [least, most] = [this.#least, this.#most];
    if (least === most) return most === 0 ? 'no request' : `exactly ${plural(most, 'request')}`;
    if (!Number.isFinite(most)) return `at least ${plural(least, 'request')}`;
    return `${least === 0 ? 'at most' : `${least} to`} ${plural(most, 'request')}`;
  }
}
