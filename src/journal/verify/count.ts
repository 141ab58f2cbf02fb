import { ValidationError } from '../../lib/schema/validation-error.ts';
import { plural } from '../../lib/text/quote.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import type { Verification } from './definition.ts';
import { closestRequests, listRequests, REQUESTS_SHOWN, showUncertainty } from './report.ts';
import type { Selector } from './selector.ts';
import type { Failure, VerifiedScope, Verifier } from './verifier.ts';

/** Verifies how many requests match a selector. */
export class CountVerifier implements Verifier {
  count = 0;
  readonly #selector: Selector;
  readonly #scope: VerifiedScope;
  readonly #min: number;
  readonly #max: number;
  /** How many requests the journal had dropped at the start. Any that it drops later have been observed already. */
  readonly #dropped: number;
  #undecided = 0;
  /** The first few matching requests, for the failure message. */
  readonly #first: JournalEntry[] = [];

  constructor({ count, atLeast, atMost }: Verification, selector: Selector, scope: VerifiedScope) {
    if (count !== undefined && (atLeast ?? atMost) !== undefined) {
      throw ValidationError.at('/count', 'give either "count", or "atLeast" and "atMost"');
    }
    this.#min = count ?? atLeast ?? (atMost === undefined ? 1 : 0);
    this.#max = count ?? atMost ?? Number.POSITIVE_INFINITY;
    if (this.#max < this.#min)
      throw ValidationError.at('/atMost', `must be at least "atLeast" (${atLeast}), not ${atMost}`);
    this.#selector = selector;
    this.#scope = scope;
    this.#dropped = scope.journal.dropped;
  }

  observe(entry: JournalEntry): boolean {
    const verdict = this.#selector.test(entry);
    if (verdict === undefined) this.#undecided++;
    if (!verdict) return false;
    if (++this.count <= REQUESTS_SHOWN) this.#first.push(detachedCopy(entry));
    return true;
  }

  holds(): boolean {
    return this.count >= this.#min && !this.#mayExceed;
  }

  isSettled(): boolean {
    const hasOnlyMax = this.#min === 0 && Number.isFinite(this.#max);
    return this.#mayExceed || (this.count >= this.#min && !hasOnlyMax);
  }

  explain(waited: string, counted: ReadonlySet<number>): Failure {
    const { count } = this;
    const isExcess = count > this.#max;
    const uncertainty = isExcess ? '' : showUncertainty(this.#dropped, this.#undecided);
    const { text, closest } = isExcess
      ? listRequests('They were', this.#first, count, this.#scope)
      : closestRequests(this.#selector, this.#scope, counted);
    const got = uncertainty ? `cannot tell: the journal shows ${count}` : `got ${count === 0 ? 'none' : count}`;
    const message = `Expected ${this.#expectation} ${this.#selector.description}${waited}, but ${got}.\n${uncertainty}`;
    return { message: message + (count < this.#min || isExcess || this.#undecided > 0 ? text : ''), closest };
  }

  get #mayExceed(): boolean {
    return this.count + this.#undecided + this.#dropped > this.#max;
  }

  get #expectation(): string {
    const [min, max] = [this.#min, this.#max];
    if (min === max) return max === 0 ? 'no request' : `exactly ${plural(max, 'request')}`;
    if (!Number.isFinite(max)) return `at least ${plural(min, 'request')}`;
    return `${min === 0 ? 'at most' : `${min} to`} ${plural(max, 'request')}`;
  }
}
