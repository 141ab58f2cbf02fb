import { withCors } from '../../responses/cors.ts';
import { sendAtOnce, sendOverTime } from '../../responses/delivery/send.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Exchange } from './exchange.ts';

/** Commits the response to the journal, and then writes it. Rejects if the connection closes before the end. */
export function sendResponse(exchange: Exchange): Promise<void> | undefined {
  const made = exchange.response as MockResponse;
  const response = exchange.scope.settings.cors ? withCors(made, exchange.request) : made;
  exchange.response = response;
  if (exchange.context.isStopping) exchange.writer.disableKeepAlive();
  const committed = exchange.state.commit(response);
  if (!committed) return write(exchange, response);
  return (response.isImmediate ? committed : exchange.pending.await(committed)).then(() => write(exchange, response));
}

function write(exchange: Exchange, response: MockResponse): Promise<void> | undefined {
  if (!response.isImmediate) return sendOverTime(response, exchange.pending, exchange.start);
  sendAtOnce(response, exchange.writer);
  return undefined;
}
