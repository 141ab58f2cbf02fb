import { Journal } from '../journal/journal.ts';
import type { Json } from '../json/value.ts';
import type { MockRequest } from '../request/request.ts';
import { describeFlaw } from '../schema/invalid.ts';
import { quote } from '../text/quote.ts';
import { type Candidate, compileMock, type Mock } from './mock.ts';
import { whyWins } from './precedence.ts';
import { shadowOver, twinHiddenBy } from './shadows.ts';
import { MockStore } from './store.ts';
import { Usage } from './usage.ts';

/** Mocks, their use, and the requests that came: everything that one test can see. */
export class Scope {
  store = new MockStore();
  usage = new Usage();
  readonly journal: Journal;
  #serial = 0;

  constructor(journalSize: number) {
    this.journal = new Journal(journalSize);
  }

  /** Creates or replaces a mock, and returns the warnings. If it throws, nothing has changed. */
  register(id: string, input: Json): string[] {
    const { mock, warnings } = compileMock(id, ++this.#serial, input);
    this.store.put(mock);
    return [...this.#shadowWarnings(mock), ...new Set(warnings.map(describeFlaw))];
  }

  /** Offers the candidates that a request may match, best first, until one is accepted. */
  search(request: MockRequest, accept: (candidate: Candidate) => boolean): Candidate | undefined {
    return this.store.router.find(request.trimmedSegments, (dimension) => dimension.read(request), accept);
  }

  /** The winner, with nothing counted. */
  select(request: MockRequest): Candidate | undefined {
    const winner = this.search(
      request,
      (candidate) => this.usage.isAvailable(candidate.mock) && candidate.holdsGivenShape(request),
    );
    return winner ?? (request.method === 'HEAD' ? this.select(request.withMethod('GET')) : undefined);
  }

  /** Chooses the winner and counts its use, in one step that no other request can come between. */
  claim(request: MockRequest): Candidate | undefined {
    const winner = this.select(request);
    if (winner) this.usage.claim(winner.mock);
    return winner;
  }

  clear(): void {
    this.store = new MockStore();
    this.usage = new Usage();
    this.journal.clear();
  }

  #shadowWarnings(mock: Mock): string[] {
    const [first] = mock.candidates;
    const shadow = shadowOver(this.store, mock);
    if (first && shadow) return [`this mock is shadowed and can never win: ${whyWins(shadow, first)}`];
    const twin = twinHiddenBy(this.store, mock);
    return twin ? [`${quote(twin.id)} is now shadowed by this mock, and cannot win while it exists`] : [];
  }
}
