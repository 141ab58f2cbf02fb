// The steps of the pipeline that run plugins' hooks. A channel without hooks does not have these steps.
import { UNMATCHED } from '../../journal/slot.ts';
import type { MockResponse } from '../../responses/mock-response.ts';
import type { Hooks } from '../plugins/hooks.ts';
import type { Exchange } from './exchange.ts';
import { recordMatch } from './record.ts';

/** A request hook may change the request, or answer it in place of any mock. */
export function runRequestHooks(hooks: Hooks): (exchange: Exchange) => Promise<void> {
  return async (exchange) => {
    await exchange.state.hold();
    const { request, response, plugin } = await exchange.pending.await(hooks.onRequest(exchange));
    exchange.request = request;
    exchange.response = response;
    if (response) recordMatch(exchange, { ...UNMATCHED, answeredBy: `plugin ${plugin}` });
  };
}

export function runResponseHooks(hooks: Hooks): (exchange: Exchange) => Promise<void> {
  return async (exchange) => {
    const response = exchange.response as MockResponse;
    exchange.state.recordResponse(response);
    exchange.response = await exchange.pending.await(hooks.onResponse(exchange, response));
  };
}
