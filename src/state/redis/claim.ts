import { NO_SELECTION, type Selection } from '../../mocks/match.ts';
import type { Mock } from '../../mocks/mock.ts';
import { isConditional } from '../../mocks/usage.ts';
import type { MockRequest } from '../../request/request.ts';
import { withCors } from '../../responses/cors.ts';
import { Deferred } from '../../responses/deferred.ts';
import { MockResponse } from '../../responses/mock-response.ts';
import type { Scope } from '../scope.ts';
import { AGAIN, type Batch, type BatchReply, NONE } from './batch.ts';
import { type ClaimOptions, findClaimOptions } from './claim-options.ts';
import type { StoredOutcome } from './journal-batch.ts';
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

/** Matches a request, and adds its claim to a batch. If Redis grants a mock, it journals the request at once. */
export function addClaim(
  batch: Batch,
  scope: Scope,
  request: MockRequest,
  sync: SyncState,
  limit: number,
): ResultReader {
  // `limit` bounds the options that have `times`. Each earlier claim in the batch may use up one of the same mocks.
  const found = findClaimOptions(scope, request, limit + batch.claims.length);
  const outcomes = found.options.map(({ mock, selection: { winner } }, index): StoredOutcome => {
    const [stamp, params] = [stampOf(mock), winner?.capture?.(request)];
    const response = winner && sync.id === undefined && index < MAX_PREDICTED && predictResponse(mock, request, scope);
    // A deferred request waits from its claim on, or `done` could pass in between.
    if (winner && mock.responder instanceof Deferred) return { mock: mock.id, stamp, params, deferral: 'waiting' };
    if (!response) return { mock: mock.id, stamp, params };
    const [{ statusCode }, answer, durationMs] = [response, batch.journal.addResponse(response), sync.elapsedMs()];
    return { mock: mock.id, stamp, params, statusCode, answer, state: 'sent', durationMs };
  });
  const [[first], [outcome]] = [found.options, outcomes];
  if (!first || outcome?.state !== 'sent' || isConditional(first.mock) || first.mock.scenario)
    return letRedisChoose(batch, scope, sync, found, outcomes);
  // A static mock that is always available needs no decision from Redis, only a count.
  batch.journal.add({ scope: scope.id, time: sync.time, fate: outcome }, sync.raw);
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
  found: ClaimOptions,
  outcomes: StoredOutcome[],
): ResultReader {
  const { options, hasMore, error } = found;
  const { time, id } = sync;
  const miss = (): Selection => {
    if (error !== undefined) throw error;
    return NO_SELECTION;
  };
  const explainsMiss = !hasMore && scope.stores.some((store) => store.conditionalCount > 0);
  if (options.length === 0 && !explainsMiss) return miss;
  const isArrival = id === undefined && options.length > 0;
  batch.journal.add({ scope: scope.id, time, id, isClaim: true }, isArrival ? sync.raw : undefined);
  batch.claim(scope, options, outcomes, isArrival, explainsMiss);
  return (batchReply) => {
    const [index, calls, claimNumber = 0] = batchReply.nextClaimResult();
    if (index === AGAIN) return undefined;
    // A skipped mock that requires no scenario state must be used up, so later claims need not offer it.
    for (const { mock } of index === NONE ? options : options.slice(0, index))
      if (mock.scenario?.state === undefined) scope.usage.setCalls(mock, mock.times as number);
    const option = options[index];
    if (!option) return hasMore ? undefined : miss();
    if (calls === undefined) return option.selection;
    scope.usage.setCalls(option.mock, calls + 1);
    sync.id = id ?? batchReply.nextId();
    sync.isComplete = outcomes[index]?.state === 'sent';
    sync.claimNumber = claimNumber;
    return { ...option.selection, calls };
  };
}
