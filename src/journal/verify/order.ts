import { plural } from '../../lib/text/quote.ts';
import { detachedCopy, type JournalEntry } from '../slot.ts';
import { closestRequests, listRequests, REQUESTS_SHOWN, showRequest, showUncertainty } from './report.ts';
import type { Selector } from './selector.ts';
import type { Failure, VerifiedScope, Verifier } from './verifier.ts';

/** Verifies that each step has a request after that of the step before. Taking the earliest match is always right. */
export class OrderVerifier implements Verifier {
  readonly #steps: readonly Selector[];
  readonly #scope: VerifiedScope;
  readonly #dropped: number;
  #undecided = 0;
  /** Describes the request that matched each step so far. */
  readonly #met: string[] = [];

  constructor(steps: readonly Selector[], scope: VerifiedScope) {
    this.#steps = steps;
    this.#scope = scope;
    this.#dropped = scope.journal.dropped;
  }

  get count(): number {
    return this.#met.length;
  }

  observe(entry: JournalEntry): boolean {
    if (this.holds()) return false;
    const verdict = this.#steps[this.count]?.test(entry);
    if (verdict === undefined) this.#undecided++;
    if (verdict) this.#met.push(showRequest(entry, this.#scope));
    return verdict === true;
  }

  holds(): boolean {
    return this.count === this.#steps.length;
  }

  isSettled(): boolean {
    return this.holds();
  }

  explain(waited: string, counted: ReadonlySet<number>): Failure {
    const { count } = this;
    const missing = this.#steps[count] as Selector;
    const early = [...this.#scope.journal.entries(({ id }) => !counted.has(id))].filter((entry) => missing.test(entry));
    const { text, closest } =
      early.length > 0
        ? listRequests(
            `These fit step ${count + 1}, but came too early`,
            early.slice(-REQUESTS_SHOWN).map(detachedCopy),
            early.length,
            this.#scope,
          )
        : closestRequests(missing, this.#scope, counted);
    const lines = this.#steps.map(({ description }, index) => {
      const outcome = this.#met[index] ?? (index === count ? 'MISSING' : 'not reached');
      return `${index + 1}. a request ${description}: ${outcome}\n`;
    });
    const after = count === 0 ? '' : ` after step ${count}`;
    const head = `Expected ${plural(this.#steps.length, 'request')} in order${waited}, but none fits step ${count + 1}${after}.`;
    const uncertainty = showUncertainty(this.#dropped, this.#undecided);
    return { message: `${head}\n\n${lines.join('')}${uncertainty}${text}`, closest };
  }
}
