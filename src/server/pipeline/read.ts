// The first steps of the pipeline: reading the body, and entering the scope that the request names.
import { Readable } from 'node:stream';
import { selectMock } from '../../mocks/match.ts';
import type { Upload } from '../../outbound/outbound.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import type { Responder } from '../../responses/compile.ts';
import { isPreflight } from '../../responses/cors.ts';
import { Forward } from '../../responses/forward.ts';
import { type IncomingRequest, readBody } from '../http/incoming.ts';
import { scopeNameOf } from '../http/scope-name.ts';
import { type Arrival, Exchange, type PipelineContext } from './exchange.ts';
import { recordUploadEnd } from './record.ts';

const LONG_BODY = 64 * 1024;

/**
 * Calls `next` once the body has been read. A long body that will be forwarded without any rule reading it is not
 * waited for: it becomes an upload, which is streamed to the upstream as it arrives.
 */
export function readRequest(context: PipelineContext, arrival: Arrival, next: (exchange: Exchange) => void): void {
  const { streamsUploads, maxBody } = context;
  if (streamsUploads && hasLongBody(arrival.incoming, maxBody)) {
    const exchange = new Exchange(context, arrival, undefined);
    if (isForwardedUnread(exchange)) {
      exchange.state.hold();
      exchange.upload = startUpload(exchange);
      next(exchange);
      return;
    }
  }
  readBody(arrival.incoming, maxBody, (body) => next(new Exchange(context, arrival, body)));
}

/** Refusals come after the scope is entered, so that they are journalled where the test will look. */
export function enterScope(exchange: Exchange): undefined {
  enterNamedScope(exchange);
  if (exchange.request.raw.bodyTruncated && !exchange.upload) throw new BodyTooLargeError();
}

function enterNamedScope({ incoming, state, target: { scopeName, scopePrefix, refusal } }: Exchange): void {
  state.enterScope(scopeName === undefined ? scopeNameOf(incoming, scopePrefix) : scopeName);
  if (refusal) throw refusal;
}

function hasLongBody({ bodyLength }: IncomingRequest, limit: number): boolean {
  return bodyLength === undefined || (bodyLength > LONG_BODY && bodyLength <= limit);
}

/** Without the body, a rule that reads it has no verdict. So a mock that wins here would win with any body. */
function isForwardedUnread(exchange: Exchange): boolean {
  try {
    enterNamedScope(exchange);
  } catch {
    // The `enterScope` step refuses this request once its body has been read.
    return false;
  }
  const { scope, request, context } = exchange;
  const { winner, undecided, invalid } = selectMock(scope, request);
  if (winner) {
    // The effects of a call could not be undone if the body turned out to be too large.
    const { times, scenario, webhooks, responder } = winner.mock;
    return times === undefined && !scenario && !webhooks && sendsBodyOnce(responder);
  }
  if (undecided || invalid || isPreflight(request) || scope.settings.mode === 'record') return false;
  return sendsBodyOnce(context.forwarder.forwardByMode(scope, request));
}

/** A retry or a redirect would need the body again. */
function sendsBodyOnce(responder: Responder | undefined): boolean {
  return responder instanceof Forward && responder.plan.retries.count === 0 && responder.plan.redirects === 0;
}

/** The body is also buffered, within the usual limit, so a slow upstream never holds the client back. */
function startUpload(exchange: Exchange): Upload {
  const { incoming, context } = exchange;
  // Undici destroys the stream, with an error, when it needs no more of it.
  const stream = new Readable({ read() {} }).on('error', () => {});
  const arrived = new Promise<Buffer>((resolve, reject) => {
    const onEnd = (body: Buffer | undefined): void => {
      recordUploadEnd(exchange, body);
      if (body) {
        stream.push(null);
        resolve(body);
      } else reject(new BodyTooLargeError());
    };
    readBody(incoming, context.maxBody, onEnd, (chunk) => stream.push(chunk));
  });
  arrived.catch(() => {});
  return { stream, arrived, length: incoming.bodyLength };
}
