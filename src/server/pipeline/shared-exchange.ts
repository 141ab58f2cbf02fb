import { performance } from 'node:perf_hooks';
import { Journal } from '../../journal/journal.ts';
import { Ring } from '../../journal/ring.ts';
import type { JournalEntry, Slot } from '../../journal/slot.ts';
import type { Selection } from '../../mocks/match.ts';
import type { Mock } from '../../mocks/mock.ts';
import { LimitError } from '../../mocks/store.ts';
import { whenFlushed } from '../../responses/line.ts';
import { MockResponse } from '../../responses/mock-response.ts';
import { createRandom, type Random } from '../../responses/random.ts';
import type { RequestBatcher } from '../../state/redis/request-batcher.ts';
import { RequestSync } from '../../state/redis/request-sync.ts';
import type { Visit } from '../../state/redis/sync-state.ts';
import { Problem } from '../http/problem.ts';
import { Exchange } from './exchange.ts';

/** An exchange's slot is only a draft of what goes to Redis. The channel's own journals are filled from there. */
const NO_RING = new Ring(0);

/** What the exchanges of one replica share. */
export interface ReplicaActivity {
  /** How many exchanges have answers that have not all left yet. A stop waits for them. */
  openExchanges: number;
  /** Each answer then ends its connection, so that clients move to the other replicas. */
  isStopping: boolean;
}

/** An exchange on a replica. Nothing is answered before Redis has it, so a verification anywhere sees it. */
export class SharedExchange extends Exchange implements Visit {
  readonly #replica: ReplicaActivity;
  readonly #sync: RequestSync;
  readonly #drafts = new Journal(NO_RING);
  readonly #seed: string | undefined;
  /** What was last given to be saved. */
  #saved: Pick<Slot, 'state' | 'answer'> | undefined;
  #isFinished = false;

  constructor(
    batcher: RequestBatcher,
    seed: string | undefined,
    replica: ReplicaActivity,
    ...fields: ConstructorParameters<typeof Exchange>
  ) {
    super(...fields);
    this.#sync = new RequestSync(this, batcher);
    this.#seed = seed;
    this.#replica = replica;
    replica.openExchanges++;
  }

  protected override get journal(): Journal {
    return this.#drafts;
  }

  /** Each claim has numbers of its own, or replicas with one seed would all hand out the same ids. */
  override get random(): Random {
    return createRandom(this.#seed, this.channel.name, this.scope.name, String(this.#sync.syncState.claimNumber));
  }

  override enter(scopeName: string | null): void {
    this.#sync.scopeName = scopeName;
  }

  override claim(): Promise<Selection> {
    return this.#sync.claim();
  }

  override hold(): Promise<void> {
    super.hold();
    return this.#sync.save();
  }

  foresee({ responder, webhooks }: Mock): MockResponse | undefined {
    return responder instanceof MockResponse && responder.isImmediate && !webhooks
      ? this.completed(responder)
      : undefined;
  }

  elapsedMs(): number {
    return Math.round(1000 * (performance.now() - this.start)) / 1000;
  }

  entry(): JournalEntry {
    return (this.slot as Slot).toEntry(this.raw);
  }

  protected override transmit(answer: MockResponse): Promise<void> | undefined {
    if (this.#replica.isStopping) this.response.shouldKeepAlive = false;
    if (this.#sync.syncState.isComplete) return super.transmit(answer);
    this.noteAnswer(answer);
    const saved = answer.isImmediate ? this.#saveAsSent() : this.pending.await(this.#save());
    return saved.then(() => super.transmit(answer));
  }

  override refuse(problem: Problem): void {
    this.noteRefusal(problem);
    const inChannelItself = (error: unknown): Promise<void> => {
      if (!(error instanceof LimitError)) throw error;
      this.#sync.scopeName = null;
      return this.#saveAsSent();
    };
    this.#saveAsSent()
      .catch(inChannelItself)
      .then(
        () => super.refuse(problem),
        ({ message }: Error) => super.refuse(new Problem(503, message)),
      );
  }

  /** An answer is stored as sent before it has left, so that is taken back if its connection closes first. */
  override finish(state: 'sent' | 'aborted'): void {
    super.finish(state);
    if (this.#isFinished) return;
    this.#isFinished = true;
    const end = (isWhole: boolean): void => {
      if (!isWhole && this.slot) {
        this.#sync.syncState.isComplete = false;
        this.slot.state = 'aborted';
        this.announce();
      }
      this.#replica.openExchanges--;
    };
    // A fault closes the connection on purpose.
    if (state === 'sent' && !this.slot?.fault) whenFlushed(this.response, end);
    else end(true);
  }

  override noteOutcomes(): void {
    if (this.slot) this.#save().catch(() => {});
  }

  /** Listeners hear of it from Redis, as they do on every other replica. */
  override announce(): void {
    const { slot } = this;
    if (!slot || slot.isHeld || this.#sync.syncState.isComplete) return;
    if (slot.state !== this.#saved?.state || slot.answer !== this.#saved.answer) this.noteOutcomes();
  }

  #saveAsSent(): Promise<void> {
    Object.assign(this.slot as Slot, { state: 'sent', durationMs: this.elapsedMs() });
    return this.#save();
  }

  #save(): Promise<void> {
    const { state, answer } = this.slot as Slot;
    this.#saved = { state, answer };
    return this.#sync.save();
  }
}
