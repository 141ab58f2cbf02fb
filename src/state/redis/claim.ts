import { NO_SELECTION, type Selection } from '../../mocks/match.ts';
import { isConditional } from '../../mocks/usage.ts';
import type { Scope } from '../scope.ts';
import { AGAIN, type Batch, type BatchReply, NONE } from './batch.ts';
import type { StoredOutcome } from './journal-batch.ts';
import { type Choice, choiceFor, type Option } from './options.ts';
import { stampOf } from './stored-mock.ts';
import type { SyncState, Visit } from './sync-state.ts';

/** So many options take their answers along. A later one that wins needs a second round trip. */
const MAX_FORESEEN = 16;

/** Gives nothing if the claim has to be made again. Throws what matching threw, if that decides. */
export type Outcome = (batchReply: BatchReply) => Selection | undefined;

function fateOf(
  { mock, selection: { winner } }: Option,
  visit: Visit,
  batch: Batch,
  isForeseen: boolean,
): StoredOutcome {
  const params = winner?.capture?.(visit.request);
  const answer = winner && isForeseen ? visit.foresee(mock) : undefined;
  if (!answer) return { mock: mock.id, stamp: stampOf(mock), params };
  const [{ statusCode }, place, durationMs] = [answer, batch.page.placeOf(answer), visit.elapsedMs()];
  return { mock: mock.id, stamp: stampOf(mock), params, statusCode, answer: place, state: 'sent', durationMs };
}

/** Matches a request, and adds its claim to a batch. If a mock is taken, the request is journalled in the same step. */
export function addClaim(batch: Batch, scope: Scope, visit: Visit, syncState: SyncState, reach: number): Outcome {
  // The claims before it may take as many mocks from a queue.
  const choice = choiceFor(scope, visit.request, reach + batch.claims.length);
  const isArrival = syncState.id === undefined;
  const fates = choice.options.map((option, index) => fateOf(option, visit, batch, isArrival && index < MAX_FORESEEN));
  const [[first], [fate]] = [choice.options, fates];
  if (!first || fate?.state !== 'sent' || isConditional(first.mock) || first.mock.scenario)
    return leaveToRedis(batch, scope, visit, syncState, choice, fates);
  // A static mock that is always there needs no more than a count.
  batch.page.add({ scope: scope.id, time: syncState.time, fate }, visit.raw);
  batch.count(scope.id, true, false, first.mock);
  return (batchReply) => {
    syncState.id = batchReply.nextId();
    syncState.isComplete = true;
    return first.selection;
  };
}

function leaveToRedis(
  batch: Batch,
  scope: Scope,
  visit: Visit,
  syncState: SyncState,
  choice: Choice,
  fates: StoredOutcome[],
): Outcome {
  const { options, isCut, error } = choice;
  const { time, id } = syncState;
  const miss = (): Selection => {
    if (error !== undefined) throw error;
    return NO_SELECTION;
  };
  const explainsMiss = !isCut && scope.stores.some((store) => store.conditionalCount > 0);
  if (options.length === 0 && !explainsMiss) return miss;
  const isArrival = id === undefined && options.length > 0;
  batch.page.add({ scope: scope.id, time, id, isClaim: true }, isArrival ? visit.raw : undefined);
  batch.claim(scope, options, fates, isArrival, explainsMiss);
  return (batchReply) => {
    const [pick, calls, claimNumber = 0] = batchReply.nextClaimResult();
    if (pick === AGAIN) return undefined;
    // Those that were passed over, and have no state to be in, are used up.
    for (const { mock } of pick === NONE ? options : options.slice(0, pick))
      if (mock.scenario?.state === undefined) scope.usage.setCalls(mock, mock.times as number);
    const option = options[pick];
    if (!option) return isCut ? undefined : miss();
    if (calls === undefined) return option.selection;
    scope.usage.setCalls(option.mock, calls + 1);
    syncState.id = id ?? batchReply.nextId();
    syncState.isJudged = true;
    syncState.isComplete = fates[pick]?.state === 'sent';
    syncState.claimNumber = claimNumber;
    return { ...option.selection, calls };
  };
}
