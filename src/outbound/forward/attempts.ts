import { performance } from 'node:perf_hooks';
import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import { isNamed } from '../../request/header-lines.ts';
import { NO_BODY } from '../../request/request.ts';
import type { PendingResponse } from '../../responses/delivery/pending-response.ts';
import type { ForwardPlan } from '../../responses/forward.ts';
import { resolveUrl } from '../../responses/upstream/url-map.ts';
import { OutboundFailure } from '../failure.ts';
import type { Outbound, OutboundRequest } from '../outbound.ts';
import type { Reply } from '../reply.ts';

const IDEMPOTENT = new Set(['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'TRACE', 'QUERY']);
const RETRIED = new Set([429, 500, 502, 503, 504]);
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MAX_BACKOFF_MS = 60_000;

/** The calls that one forwarded request takes. */
export interface ForwardContext {
  outbound: Outbound;
  plan: ForwardPlan;
  pending: PendingResponse;
  outcome: ForwardOutcome;
}

/** Follows redirects and retries as the plan says. Gives the last call, and its reply once that has a head. */
export async function finalReply(
  first: OutboundRequest,
  context: ForwardContext,
): Promise<{ call: OutboundRequest; reply: Reply }> {
  const { redirects } = context.plan;
  let call = first;
  for (let followed = 0; ; followed++) {
    const reply = await withRetries(call, context);
    const next = redirects > 0 ? redirected(call, reply, context.plan) : undefined;
    if (!next) return { call, reply };
    if (followed === redirects) {
      throw new OutboundFailure(
        502,
        `${first.url.origin} redirects more than ${redirects} times; raise "followRedirects"`,
      );
    }
    call = next;
  }
}

async function withRetries(call: OutboundRequest, context: ForwardContext): Promise<Reply> {
  const { plan, pending, outcome } = context;
  const { retries } = plan;
  const allowed = retries.anyMethod || IDEMPOTENT.has(call.method) ? retries.count : 0;
  outcome.url = call.url.origin + call.url.target;
  for (let retried = 0; ; retried++) {
    try {
      const reply = await attempt(call, context);
      if (retried === allowed || !RETRIED.has(reply.statusCode)) return reply;
      reply.abort();
    } catch (error) {
      if (retried === allowed || !(error instanceof OutboundFailure) || !isTransient(error)) throw error;
    }
    await pending.pauseUntil(performance.now() + Math.min(retries.backoffMs * 2 ** retried, MAX_BACKOFF_MS));
  }
}

/** A call that this server itself refuses to make would be refused again. */
const isTransient = ({ status }: OutboundFailure): boolean => RETRIED.has(status);

/** An idempotent request that meets a stale connection is sent once more, on a new one (RFC 9112, 9.3.1). */
async function attempt(call: OutboundRequest, context: ForwardContext): Promise<Reply> {
  const { outbound, pending, outcome } = context;
  outcome.statusCode = undefined;
  const reply = outbound.send(call);
  pending.own(reply);
  outcome.attempts++;
  try {
    await pending.await(reply.head());
  } catch (error) {
    if (!(error instanceof OutboundFailure && error.isStale && IDEMPOTENT.has(call.method))) throw error;
    const body = Buffer.isBuffer(call.body) ? call.body : await pending.await(call.body.arrived);
    return attempt({ ...call, body, isFresh: true }, context);
  }
  outbound.assertNotFromProxy(call.url, reply);
  outcome.statusCode = reply.statusCode;
  return reply;
}

/** The call that a redirect asks for, made as a browser would make it. */
function redirected(
  call: OutboundRequest,
  { statusCode, headers }: Reply,
  plan: ForwardPlan,
): OutboundRequest | undefined {
  const location = REDIRECTS.has(statusCode) ? headers.find(isNamed('location'))?.[1] : undefined;
  const url = location === undefined ? undefined : resolveUrl(location, call.url);
  if (!url) return undefined;
  const becomesGet = statusCode === 303 ? call.method !== 'HEAD' : statusCode < 303 && call.method === 'POST';
  const isElsewhere = url.origin !== call.url.origin;
  const kept = call.headers.filter((line) => {
    if (becomesGet && /^content-/i.test(line[0])) return false;
    // The mock's own headers are often credentials too.
    return !isElsewhere || !(/^(?:authorization|cookie)$/i.test(line[0]) || plan.headers.includes(line));
  });
  return { ...call, url, headers: kept, ...(becomesGet && { method: 'GET', body: NO_BODY }) };
}
