import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { selectMock } from '../../mocks/match.ts';
import type { Upload } from '../../outbound/outbound.ts';
import { BodyTooLarge } from '../../request/decompress.ts';
import type { Responder } from '../../responses/compile.ts';
import { isPreflight } from '../../responses/cors.ts';
import { Forward } from '../../responses/forward.ts';
import { readBody } from '../http/read-body.ts';
import type { Exchange } from './exchange.ts';
import type { Forwarder } from './forwarder.ts';

// A long body that no mock needs to see is passed on while it arrives. It is kept as well, within the usual limit, so
// the client is never held back.

const LONG_BODY = 64 * 1024;

export function hasLongBody({ headers }: IncomingMessage, limit: number): boolean {
  const declared = Number(headers['content-length'] ?? 0);
  return headers['transfer-encoding'] !== undefined || (declared > LONG_BODY && declared <= limit);
}

/** A retry or a redirect would need the body again. */
function sendsBodyOnce(responder: Responder | undefined): boolean {
  return responder instanceof Forward && responder.plan.retries.count === 0 && responder.plan.redirects === 0;
}

/** Without the body, a rule that reads it has no verdict. So whatever wins here would win with any body. */
export function needsNoBody({ scope, request }: Exchange, forwarder: Forwarder): boolean {
  const { winner, undecided, invalid } = selectMock(scope, request);
  if (winner) {
    // A use cannot be given back if the body is refused after all.
    const { times, scenario, webhooks, responder } = winner.mock;
    return times === undefined && !scenario && !webhooks && sendsBodyOnce(responder);
  }
  if (undecided || invalid || isPreflight(request) || scope.settings.mode === 'record') return false;
  return sendsBodyOnce(forwarder.forwardByMode(scope, request));
}

/** `onEnd` gets the whole body, or nothing if it is too large. If the client goes away, it is never called. */
export function startUpload(
  request: IncomingMessage,
  response: ServerResponse,
  limit: number,
  onEnd: (body: Buffer | undefined) => void,
): Upload {
  // Undici destroys it when it has no more use for it.
  const stream = new Readable({ read() {} }).on('error', () => {});
  const arrived = new Promise<Buffer>((resolve, reject) => {
    const done = (body: Buffer | undefined): void => {
      onEnd(body);
      if (body) {
        stream.push(null);
        resolve(body);
      } else reject(new BodyTooLarge());
    };
    readBody(request, response, limit, done, (chunk) => stream.push(chunk));
  });
  arrived.catch(() => {});
  const declared = request.headers['content-length'];
  return { stream, arrived, length: declared === undefined ? undefined : Number(declared) };
}
