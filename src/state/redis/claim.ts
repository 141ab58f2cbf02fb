import { NO_SELECTION, type Selection } from '../../mocks/match.ts';
import { isConditional } from '../../mocks/usage.ts';
import type { Scope } from '../scope.ts';
import { AGAIN, type Batch, NONE, type Receipt } from './batch.ts';
import type { Fate } from './journal-batch.ts';
import { type Choice, choiceFor, type Option } from './options.ts';
import { stampOf } from './stored-mock.ts';
import type { Standing, Visit } from './sync-state.ts';

/** So many options take their answers along. A later one that wins needs a second round trip. */
const MAX_FORESEEN = 16;

/** Gives nothing if the claim has to be made again. Throws what matching threw, if that decides. */
export type Outcome = (receipt: Receipt) => Selection | undefined;

function fateOf({ mock, selection: { winner } }: Option, visit: Visit, batch: Batch, isForeseen: boolean): Fate {
  const params = winner?.capture?.(visit.request);
  const answer = winner && isForeseen ? visit.foresee(mock) : undefined;
  if (!answer) return { mock: mock.id, stamp: stampOf(mock), params };
  const [{ statusCode }, place, durationMs] = [answer, batch.page.placeOf(answer), visit.elapsedMs()];
  return { mock: mock.id, stamp: stampOf(mock), params, statusCode, answer: place, state: 'sent', durationMs };
}

/** Matches a request, and adds its claim to a batch. If a mock is taken, the request is journalled in the same step. */
export function addClaim(batch: Batch, scope: Scope, visit: Visit, standing: Standing, reach: number): Outcome {
  // The claims before it may take as many mocks from a queue.
  const choice = choiceFor(scope, visit.request, reach + batch.claims.length);
  const isArrival = standing.id === undefined;
  const fates = choice.options.map((option, index) => fateOf(option, visit, batch, isArrival && index < MAX_FORESEEN));
  const [[first], [fate]] = [choice.options, fates];
  if (!first || fate?.state !== 'sent' || isConditional(first.mock) || first.mock.scenario)
    return leaveToRedis(batch, scope, visit, standing, choice, fates);
  // A static mock that is always there needs no more than a count.
  batch.page.add({ scope: scope.id, time: standing.time, fate }, visit.sent);
  batch.count(scope.id, true, false, first.mock);
  return (receipt) => {
    standing.id = receipt.nextId();
    standing.isComplete = true;
    return first.selection;
  };
}

function leaveToRedis(
  batch: Batch,
  scope: Scope,
  visit: Visit,
  standing: Standing,
  choice: Choice,
  fates: Fate[],
): Outcome {
  const { options, isCut, error } = choice;
  const { time, id } = standing;
  const miss = (): Selection => {
    if (error !== undefined) throw error;
    return NO_SELECTION;
  };
  const explainsMiss = !isCut && scope.stores.some((store) => store.conditionalCount > 0);
  if (options.length === 0 && !explainsMiss) return miss;
  const isArrival = id === undefined && options.length > 0;
  batch.page.add({ scope: scope.id, time, id, isClaim: true }, isArrival ? visit.sent : undefined);
  batch.claim(scope, options, fates, isArrival, explainsMiss);
  return (receipt) => {
    const [pick, calls, claimNumber = 0] = receipt.nextRuling();
    if (pick === AGAIN) return undefined;
    // Those that were passed over, and have no state to be in, are used up.
    for (const { mock } of pick === NONE ? options : options.slice(0, pick))
      if (mock.scenario?.state === undefined) scope.usage.setCalls(mock, mock.times as number);
    const option = options[pick];
    if (!option) return isCut ? undefined : miss();
    if (calls === undefined) return option.selection;
    scope.usage.setCalls(option.mock, calls + 1);
    standing.id = id ?? receipt.nextId();
    standing.isJudged = true;
    standing.isComplete = fates[pick]?.state === 'sent';
    standing.claimNumber = claimNumber;
    return { ...option.selection, calls };
  };
}
