import { performance } from 'node:perf_hooks';
import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import { isNamed } from '../../request/header-lines.ts';
import { NO_BODY } from '../../request/request.ts';
import type { PendingResponse } from '../../responses/delivery/pending-response.ts';
import type { ForwardPlan } from '../../responses/forward.ts';
import { resolveUrl } from '../../responses/upstream/url-map.ts';
import type { Outbound, OutboundRequest } from '../outbound.ts';
import { OutboundError } from '../outbound-error.ts';
import type { UpstreamResponse } from '../upstream-response.ts';

const IDEMPOTENT = new Set(['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'TRACE', 'QUERY']);
const RETRIED_STATUSES = new Set([429, 500, 502, 503, 504]);
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_BACKOFF_MS = 60_000;

/** What all attempts to forward one request share. */
interface ForwardContext {
  outbound: Outbound;
  plan: ForwardPlan;
  pending: PendingResponse;
  outcome: ForwardOutcome;
}

/** Follows redirects and retries as the plan says. Resolves to the last call and its response, once that has a head. */
export async function fetchFinalResponse(
  first: OutboundRequest,
  context: ForwardContext,
): Promise<{ call: OutboundRequest; response: UpstreamResponse }> {
  const { redirects } = context.plan;
  let call = first;
  for (let followed = 0; ; followed++) {
    const response = await withRetries(call, context);
    const next = redirects > 0 ? callAfterRedirect(call, response, context.plan) : undefined;
    if (!next) return { call, response };
    if (followed === redirects) {
      throw new OutboundError(
        502,
        `${first.url.origin} redirects more than ${redirects} times; raise "followRedirects"`,
      );
    }
    call = next;
  }
}

async function withRetries(call: OutboundRequest, context: ForwardContext): Promise<UpstreamResponse> {
  const { plan, pending, outcome } = context;
  const { retries } = plan;
  const allowed = retries.anyMethod || IDEMPOTENT.has(call.method) ? retries.count : 0;
  outcome.url = call.url.origin + call.url.target;
  for (let retried = 0; ; retried++) {
    try {
      const response = await attempt(call, context);
      if (retried === allowed || !RETRIED_STATUSES.has(response.statusCode)) return response;
      response.abort();
    } catch (error) {
      if (retried === allowed || !(error instanceof OutboundError) || !isTransient(error)) throw error;
    }
    await pending.pauseUntil(performance.now() + Math.min(retries.backoffMs * 2 ** retried, MAX_BACKOFF_MS));
  }
}

/** A call that this server itself refuses to make is not retried, since it would be refused again. */
const isTransient = ({ status }: OutboundError): boolean => RETRIED_STATUSES.has(status);

/** An idempotent request that meets a stale connection is sent once more, on a new one (RFC 9112, 9.3.1). */
async function attempt(call: OutboundRequest, context: ForwardContext): Promise<UpstreamResponse> {
  const { outbound, pending, outcome } = context;
  outcome.statusCode = undefined;
  const response = outbound.send(call);
  pending.own(response);
  outcome.attempts++;
  try {
    await pending.await(response.waitForHead());
  } catch (error) {
    if (!(error instanceof OutboundError && error.isStale && IDEMPOTENT.has(call.method))) throw error;
    const body = Buffer.isBuffer(call.body) ? call.body : await pending.await(call.body.arrived);
    return attempt({ ...call, body, isFresh: true }, context);
  }
  outbound.assertNotFromProxy(call.url, response);
  outcome.statusCode = response.statusCode;
  return response;
}

/** Returns the call that a browser would make for a redirect, or `undefined` if the response is no redirect. */
function callAfterRedirect(
  call: OutboundRequest,
  { statusCode, headers }: UpstreamResponse,
  plan: ForwardPlan,
): OutboundRequest | undefined {
  const location = REDIRECTS.has(statusCode) ? headers.find(isNamed('location'))?.[1] : undefined;
  const url = location === undefined ? undefined : resolveUrl(location, call.url);
  if (!url) return undefined;
  const becomesGet = statusCode === 303 ? call.method !== 'HEAD' : statusCode < 303 && call.method === 'POST';
  const isCrossOrigin = url.origin !== call.url.origin;
  const kept = call.headers.filter((line) => {
    if (becomesGet && /^content-/i.test(line[0])) return false;
    // The headers that the mock adds are often credentials too, so another origin does not get them.
    return !isCrossOrigin || !(/^(?:authorization|cookie)$/i.test(line[0]) || plan.headers.includes(line));
  });
  return { ...call, url, headers: kept, ...(becomesGet && { method: 'GET', body: NO_BODY }) };
}
