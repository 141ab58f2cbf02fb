import { NO_SELECTION, type Selection } from '../../mocks/match.ts';
import type { Mock } from '../../mocks/mock.ts';
import { isConditional } from '../../mocks/usage.ts';
import type { MockRequest } from '../../request/request.ts';
import { withCors } from '../../responses/cors.ts';
import { MockResponse } from '../../responses/mock-response.ts';
import type { Scope } from '../scope.ts';
import { AGAIN, type Batch, type BatchReply, NONE } from './batch.ts';
import type { StoredOutcome } from './journal-batch.ts';
import { type Choice, choiceFor } from './options.ts';
import { stampOf } from './stored-mock.ts';
import type { SyncState } from './sync-state.ts';

/** This many options send their responses along with the claim. A later one that wins needs a second round trip. */
const MAX_PREDICTED = 16;

/**
 * Reads a claim's result from the batch's reply. Returns `undefined` if the claim must be made again. If matching threw
 * and no earlier option is available, it throws that error.
 */
type ResultReader = (batchReply: BatchReply) => Selection | undefined;

/** Returns the mock's whole response, if that is known before the claim and no webhook follows it. */
function predictResponse({ responder, webhooks }: Mock, request: MockRequest, scope: Scope): MockResponse | undefined {
  if (!(responder instanceof MockResponse) || !responder.isImmediate || webhooks) return undefined;
  return scope.settings.cors ? withCors(responder, request) : responder;
}

/** Matches a request, and adds its claim to a batch. If Redis grants a mock, it journals the request in the same step. */
export function addClaim(
  batch: Batch,
  scope: Scope,
  request: MockRequest,
  sync: SyncState,
  reach: number,
): ResultReader {
  // Each earlier claim in the batch may use up one of the same mocks.
  const choice = choiceFor(scope, request, reach + batch.claims.length);
  const outcomes = choice.options.map(({ mock, selection: { winner } }, index): StoredOutcome => {
    const [stamp, params] = [stampOf(mock), winner?.capture?.(request)];
    const response = winner && sync.id === undefined && index < MAX_PREDICTED && predictResponse(mock, request, scope);
    if (!response) return { mock: mock.id, stamp, params };
    const [{ statusCode }, answer, durationMs] = [response, batch.page.placeOf(response), sync.elapsedMs()];
    return { mock: mock.id, stamp, params, statusCode, answer, state: 'sent', durationMs };
  });
  const [[first], [outcome]] = [choice.options, outcomes];
  if (!first || outcome?.state !== 'sent' || isConditional(first.mock) || first.mock.scenario)
    return letRedisChoose(batch, scope, sync, choice, outcomes);
  // A static mock that is always available needs no decision from Redis, only a count.
  batch.page.add({ scope: scope.id, time: sync.time, fate: outcome }, sync.raw);
  batch.count(scope.id, true, false, first.mock);
  return (batchReply) => {
    sync.id = batchReply.nextId();
    sync.isComplete = true;
    return first.selection;
  };
}

function letRedisChoose(
  batch: Batch,
  scope: Scope,
  sync: SyncState,
  choice: Choice,
  outcomes: StoredOutcome[],
): ResultReader {
  const { options, isCut, error } = choice;
  const { time, id } = sync;
  const miss = (): Selection => {
    if (error !== undefined) throw error;
    return NO_SELECTION;
  };
  const explainsMiss = !isCut && scope.stores.some((store) => store.conditionalCount > 0);
  if (options.length === 0 && !explainsMiss) return miss;
  const isArrival = id === undefined && options.length > 0;
  batch.page.add({ scope: scope.id, time, id, isClaim: true }, isArrival ? sync.raw : undefined);
  batch.claim(scope, options, outcomes, isArrival, explainsMiss);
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
    sync.id = id ?? batchReply.nextId();
    sync.isCounted = true;
    sync.isComplete = outcomes[pick]?.state === 'sent';
    sync.claimNumber = claimNumber;
    return { ...option.selection, calls };
  };
}
