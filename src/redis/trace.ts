import { type Entry, isUnmatched } from '../journal/slot.ts';
import type { Mock } from '../mocks/mock.ts';
import type { Scope } from '../mocks/scope.ts';
import { NO_SELECTION, type Selection } from '../mocks/selection.ts';
import { isConditional } from '../mocks/usage.ts';
import type { MockRequest, Sent } from '../request/request.ts';
import type { Answer } from '../responses/answer.ts';
import { Gone } from '../responses/flight.ts';
import { type Batch, GONE, NONE, type Receipt } from './batch.ts';
import type { Courier, Errand } from './courier.ts';
import { type Choice, choiceFor, type Option } from './options.ts';
import type { Fate, Line } from './page.ts';
import { stampOf } from './stored-mock.ts';

/** How many mocks with `times` a claim offers, beyond one for each claim before it. It doubles while that is too few. */
const FIRST_REACH = 8;

/** The request whose trace it is. */
export interface Subject {
  /** As the client sent it. */
  readonly sent: Sent;
  readonly request: MockRequest;
  scope: Scope;
  /** The whole answer of a mock, if that is known beforehand and nothing follows it. */
  foresee(mock: Mock): Answer | undefined;
  elapsedMs(): number;
  /** What it has come to so far. */
  entry(): Entry;
}

type Settle = (receipt: Receipt) => void;

/** One request's dealings with Redis. */
export class Trace {
  scopeName: string | null = null;
  /** Its claim has stored its answer too, so there is nothing left to save. */
  isComplete = false;
  /** Its place among the claims of its scope. */
  claimNumber = 0;
  readonly #subject: Subject;
  readonly #courier: Courier;
  readonly #time = Date.now();
  /** It stays in the scope that it was first placed in, though that is reset. */
  #scopeId: number | undefined;
  #id: number | undefined;
  /** Redis has counted it as matched or unmatched. */
  #isJudged = false;
  #storedAnswer: Answer | undefined;
  #saving: Promise<void> | undefined;
  #failure: Promise<never> | undefined;

  constructor(subject: Subject, courier: Courier) {
    this.#subject = subject;
    this.#courier = courier;
  }

  /** Chooses a mock. If one is taken, its use is counted and the request journalled in the same step. */
  claim(reach = FIRST_REACH): Promise<Selection> {
    return this.#run<Selection>((batch, scopeId, resolve, reject) => {
      const { mocks } = this.#courier.follower;
      const scope = mocks.byId(scopeId);
      if (!scope) throw new Gone();
      mocks.assertWhole(scope);
      const choice = choiceFor(scope, this.#subject.request, reach + batch.claims.length);
      const [first] = choice.options;
      const isPlain = first?.selection.winner && !isConditional(first.mock) && !first.mock.scenario;
      const plain = isPlain && this.#id === undefined ? this.#fateOf(first, batch) : undefined;
      if (!first || plain?.state !== 'sent') return this.#contend(batch, scope, choice, reach, resolve, reject);
      batch.page.add({ scope: scopeId, time: this.#time, fate: plain }, this.#subject.sent);
      batch.count(scopeId, true, false, first.mock);
      return (receipt) => {
        this.#id = receipt.nextId();
        this.isComplete = true;
        resolve(first.selection);
      };
    });
  }

  /** Stores what the request has come to by the time that the next batch leaves. */
  save(): Promise<void> {
    this.#saving ??= this.#run<void>((batch, scopeId, resolve) => {
      this.#saving = undefined;
      const entry = this.#subject.entry();
      const { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes, answer } = entry;
      const fate: Fate = { answeredBy, isHeld, statusCode, fault, state, durationMs, outcomes };
      if (answer && answer !== this.#storedAnswer) fate.answer = batch.page.placeOf(answer, entry.isAnswerCut);
      const isArrival = this.#id === undefined;
      this.#addLine(batch, { scope: scopeId, time: this.#time, id: this.#id, fate });
      batch.count(scopeId, isArrival, !this.#isJudged && isUnmatched(entry));
      return (receipt) => {
        if (isArrival) this.#id = receipt.nextId();
        this.#isJudged ||= !isHeld;
        this.#storedAnswer = answer;
        resolve();
      };
    });
    return this.#saving;
  }

  #addLine(batch: Batch, line: Line): void {
    batch.page.add(line, this.#id === undefined ? this.#subject.sent : undefined);
  }

  #fateOf({ mock, selection: { winner } }: Option, batch: Batch): Fate | null {
    if (!winner) return null;
    const subject = this.#subject;
    const params = winner.capture?.(subject.request);
    const answer = this.#id === undefined ? subject.foresee(mock) : undefined;
    if (!answer) return { mock: mock.id, stamp: stampOf(mock), params };
    const { statusCode } = answer;
    const [place, durationMs] = [batch.page.placeOf(answer), subject.elapsedMs()];
    return { mock: mock.id, stamp: stampOf(mock), params, statusCode, answer: place, state: 'sent', durationMs };
  }

  /** Leaves the choice to Redis. */
  #contend(
    batch: Batch,
    scope: Scope,
    { options, isCut, error }: Choice,
    reach: number,
    resolve: (selection: Selection | Promise<Selection>) => void,
    reject: (error: unknown) => void,
  ): Settle {
    const isArrival = this.#id === undefined;
    const fates = options.map((option) => this.#fateOf(option, batch));
    const explainsMiss = !isCut && scope.stores.some((store) => store.conditionalCount > 0);
    const miss = (): void => (error === undefined ? resolve(NO_SELECTION) : reject(error));
    if (options.length === 0 && !explainsMiss) return miss;
    const line = { scope: scope.id, time: this.#time, id: this.#id, fates };
    if (options.length > 0) this.#addLine(batch, line);
    else batch.page.add(line, undefined);
    batch.claim(scope.id, options, isArrival, explainsMiss);
    return (receipt) => {
      const [pick, calls, claimNumber = 0] = receipt.nextVerdict();
      const again = (further: number): void => {
        if (isArrival) this.#scopeId = undefined;
        resolve(this.claim(further));
      };
      if (pick === GONE) return again(reach);
      // Those that were passed over, and have no state to be in, are used up.
      for (const { mock } of pick === NONE ? options : options.slice(0, pick))
        if (mock.scenario?.state === undefined) scope.usage.setCalls(mock, mock.times as number);
      const option = options[pick];
      if (!option) return isCut ? again(2 * reach) : miss();
      if (calls === undefined) return resolve(option.selection);
      if (isArrival) this.#id = receipt.nextId();
      scope.usage.setCalls(option.mock, calls + 1);
      this.#isJudged = true;
      this.isComplete = fates[pick]?.state === 'sent';
      this.claimNumber = claimNumber;
      resolve({ ...option.selection, calls });
    };
  }

  /** Once Redis has failed it, it is not known what was stored, so nothing more is. */
  #run<T>(
    add: (
      batch: Batch,
      scopeId: number,
      resolve: (value: T | Promise<T>) => void,
      reject: (error: unknown) => void,
    ) => Settle,
  ): Promise<T> {
    if (this.#failure) return this.#failure;
    const result = new Promise<T>((resolve, reject) => {
      const errand: Errand = {
        scopeName: () => (this.#scopeId === undefined ? this.scopeName : undefined),
        addTo: (batch, scope) => {
          if (scope) this.#subject.scope = scope;
          const scopeId = scope?.id ?? (this.#scopeId as number);
          const settle = add(batch, scopeId, resolve, reject);
          return (receipt) => {
            this.#scopeId = scopeId;
            settle(receipt);
          };
        },
        reject: (error, isFinal) => {
          if (isFinal) this.#failure = result as Promise<never>;
          this.#saving = undefined;
          reject(error);
        },
      };
      this.#courier.send(errand);
    });
    return result;
  }
}
