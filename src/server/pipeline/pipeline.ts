import { performance } from 'node:perf_hooks';
import type { ResponseWriter } from '../../responses/delivery/writer.ts';
import type { IncomingRequest } from '../http/incoming.ts';
import type { Target } from '../http/target.ts';
import type { Exchange, PipelineContext } from './exchange.ts';
import { fail } from './fail.ts';
import { runRequestHooks, runResponseHooks } from './hooks.ts';
import { enterScope, readRequest } from './read.ts';
import { recordEnd } from './record.ts';
import { makeResponse, matchRequest } from './respond.ts';
import { sendResponse } from './send.ts';

export type Pipeline = (incoming: IncomingRequest, writer: ResponseWriter, target: Target) => void;

/** A step returns a promise only if it has to wait, so a static mock is answered without one. */
type Step = (exchange: Exchange) => Promise<void> | undefined;

/** The life of every request for a mock, on any port and in any protocol: `readRequest`, and then these steps. */
export function createPipeline(context: PipelineContext): Pipeline {
  const { hooks } = context;
  const steps: Step[] = [
    enterScope,
    ...(hooks ? [runRequestHooks(hooks)] : []),
    matchRequest,
    makeResponse,
    ...(hooks ? [runResponseHooks(hooks)] : []),
    sendResponse,
    recordEnd,
  ];

  const run = (exchange: Exchange, first = 0): void => {
    try {
      for (let index = first; index < steps.length; index++) {
        const waiting = steps[index]?.(exchange);
        if (!waiting) continue;
        waiting.then(
          () => run(exchange, index + 1),
          (error) => fail(exchange, error),
        );
        return;
      }
    } catch (error) {
      fail(exchange, error);
    }
  };

  return (incoming, writer, target) =>
    readRequest(context, { incoming, writer, target, start: performance.now() }, run);
}
