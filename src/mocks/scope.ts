import { Journal } from '../journal/journal.ts';
import type { Ring } from '../journal/ring.ts';
import type { Json } from '../json/value.ts';
import { BodyTooLarge } from '../request/decompress.ts';
import type { MockRequest } from '../request/request.ts';
import type { Flight } from '../responses/flight.ts';
import { createRandom, type Random } from '../responses/random.ts';
import type { ValuesOf } from '../router/bucket.ts';
import type { Verdict } from '../rules/condition.ts';
import { describeFlaw } from '../schema/invalid.ts';
import { quote } from '../text/quote.ts';
import { type Candidate, compileMock, type Mock, type Toolkit } from './mock.ts';
import { whyWins } from './precedence.ts';
import type { Settings } from './settings.ts';
import { mockHiddenBy, shadowOver } from './shadows.ts';
import { MockStore } from './store.ts';
import { Usage } from './usage.ts';

export interface Selection {
  winner: Candidate | undefined;
  /** The best candidate has no verdict. It may be the right one, so none after it may answer. */
  undecided: Candidate | undefined;
  /** Once it is claimed, how many calls the winner had before. */
  calls: number;
}

/** What a scope has from its channel. */
export interface Commons {
  channelName: string;
  settings: Settings;
  ring: Ring;
  seed: string | undefined;
  toolkit: Toolkit;
}

/** Reads a request for the router. A body that is too large is only refused if a candidate needs it. */
export function valuesIn(request: MockRequest): ValuesOf<MockRequest> {
  return (dimension) => {
    try {
      return dimension.read(request);
    } catch (error) {
      if (error instanceof BodyTooLarge) return undefined;
      throw error;
    }
  };
}

/** Mocks, their use, and the requests that came: everything that one test can see. */
export class Scope {
  store = new MockStore();
  usage = new Usage();
  readonly journal: Journal;
  /** The responses that are under way. */
  readonly flights = new Set<Flight>();
  settings: Settings;
  random: Random;
  readonly #commons: Commons;
  #serial = 0;

  constructor(commons: Commons) {
    this.#commons = commons;
    this.journal = new Journal(commons.ring);
    this.settings = commons.settings;
    this.random = createRandom(commons.seed, commons.channelName);
  }

  changeSettings(changes: Partial<Settings>): void {
    this.settings = { ...this.settings, ...changes };
  }

  /** Creates or replaces a mock, and returns the warnings. If it throws, nothing has changed. */
  register(id: string, input: Json): string[] {
    const { mock, warnings } = compileMock(id, ++this.#serial, input, this.#commons.toolkit);
    this.store.put(mock);
    return [...this.#shadowWarnings(mock), ...new Set(warnings.map(describeFlaw))];
  }

  /** Offers the candidates that a request may match, best first, until one is accepted. */
  search(request: MockRequest, accept: (candidate: Candidate) => boolean): Candidate | undefined {
    return this.store.router.find(request.trimmedSegments, valuesIn(request), accept);
  }

  /** Chooses, with nothing counted. */
  select(request: MockRequest): Selection {
    let verdict: Verdict = false;
    const first = this.search(request, (candidate) => {
      verdict = this.usage.isAvailable(candidate.mock) && candidate.holdsGivenShape(request);
      return verdict !== false;
    });
    if (!first && request.method === 'HEAD') return this.select(request.withMethod('GET'));
    return { winner: verdict ? first : undefined, undecided: verdict ? undefined : first, calls: 0 };
  }

  /** Chooses and counts the winner's use, in one step that no other request can come between. */
  claim(request: MockRequest): Selection {
    const selection = this.select(request);
    if (selection.winner) selection.calls = this.usage.claim(selection.winner.mock);
    return selection;
  }

  clear(): void {
    this.store = new MockStore();
    this.usage = new Usage();
    this.journal.clear();
    this.settings = this.#commons.settings;
    this.random = createRandom(this.#commons.seed, this.#commons.channelName);
    for (const flight of this.flights) flight.abort();
  }

  #shadowWarnings(mock: Mock): string[] {
    const [first] = mock.candidates;
    const shadow = shadowOver(this.store, mock);
    if (first && shadow) return [`this mock is shadowed and can never win: ${whyWins(shadow, first)}`];
    const hidden = mockHiddenBy(this.store, mock);
    return hidden ? [`${quote(hidden.id)} is now shadowed by this mock, and cannot win while it exists`] : [];
  }
}
