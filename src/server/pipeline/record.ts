// Keeps the journal and the metrics up to date as a request goes through the pipeline.
import { performance } from 'node:perf_hooks';
import { isUnmatched, type Match, UNMATCHED } from '../../journal/slot.ts';
import type { Exchange } from './exchange.ts';

/** Only the first call counts. During an upload the match is not final, since the body may yet be refused. */
export function recordMatch(exchange: Exchange, match: Match): void {
  if (exchange.match) return;
  exchange.match = match;
  if (!exchange.upload) countMatch(exchange, match);
}

function countMatch({ state, channel: { metrics } }: Exchange, match: Match): void {
  state.recordMatch(match);
  if (isUnmatched(match)) metrics.unmatched++;
  else metrics.matched++;
}

/** `body` is `undefined` if it never arrived whole. The request is then unmatched, unless the upstream answered it. */
export function recordUploadEnd(exchange: Exchange, body: Buffer | undefined, wasAnswered = false): void {
  if (!exchange.upload) return;
  exchange.upload = undefined;
  const { state } = exchange;
  const { forwarded } = state.outboundCalls;
  if (forwarded && wasAnswered)
    forwarded.error ??= 'it answered before the body had all come, and did not get the rest';
  if (body) state.recordBody?.(body);
  else if (!wasAnswered) exchange.match = UNMATCHED;
  if (exchange.match) countMatch(exchange, exchange.match);
  state.publish();
}

/** The last step of every request, failed ones included. It also starts the webhooks. */
export function recordEnd(exchange: Exchange, outcome: 'sent' | 'aborted' = 'sent'): undefined {
  recordUploadEnd(exchange, undefined, outcome === 'sent');
  if (exchange.webhookCalls) for (const call of exchange.webhookCalls) call.start();
  exchange.endPending();
  const durationMs = performance.now() - exchange.start;
  if (exchange.match) exchange.channel.metrics.observe(durationMs);
  exchange.state.finish(outcome, durationMs);
}
