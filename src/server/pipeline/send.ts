import { withCors } from '../../responses/cors.ts';
import { sendAtOnce, sendOverTime } from '../../responses/delivery/send.ts';
import type { Body, MockResponse } from '../../responses/mock-response.ts';
import type { Exchange } from './exchange.ts';

/** Finishes the response, commits it to the journal and writes it. Rejects if the connection closes before the end. */
export function sendResponse(exchange: Exchange): Promise<void> | undefined {
  const made = exchange.response as MockResponse;
  if (!made.negotiator) return commitAndWrite(exchange, made);
  const { request, pending } = exchange;
  return pending
    .await(made.negotiator.negotiate(made, request, pending))
    .then(({ response, plainBody }) => commitAndWrite(exchange, response, plainBody));
}

/** The journal gets `plainBody` in place of a compressed body, which nobody could read there. */
function commitAndWrite(exchange: Exchange, made: MockResponse, plainBody?: Body): Promise<void> | undefined {
  const response = exchange.scope.settings.cors ? withCors(made, exchange.request) : made;
  exchange.response = response;
  if (exchange.context.isStopping) exchange.writer.disableKeepAlive();
  const committed = exchange.state.commit(plainBody === undefined ? response : response.with({ body: plainBody }));
  if (!committed) return write(exchange, response);
  return (response.isImmediate ? committed : exchange.pending.await(committed)).then(() => write(exchange, response));
}

function write(exchange: Exchange, response: MockResponse): Promise<void> | undefined {
  if (!response.isImmediate) return sendOverTime(response, exchange.pending, exchange.start);
  sendAtOnce(response, exchange.writer);
  return undefined;
}
