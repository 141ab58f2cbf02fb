import type { Logger } from 'pino';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { LimitError } from '../mocks/store.ts';
import { OutboundError } from '../outbound/outbound-error.ts';
import { BodyTooLargeError } from '../request/decompress.ts';
import { StateUnavailableError } from '../state/state.ts';
import { Problem } from './http/problem.ts';
import { PluginError } from './plugins/failure.ts';

/** Turns an error from a mock request or a control call into the client's `Problem`. Internal errors are logged. */
export function problemOf(error: unknown, maxBody: number, log: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof ValidationError) return new Problem(400, error.message, error.issues);
  if (error instanceof LimitError) return new Problem(409, error.message);
  if (error instanceof StateUnavailableError) return new Problem(503, error.message);
  if (error instanceof OutboundError)
    return new Problem(error.status, `The request could not be forwarded: ${error.message}.`);
  if (error instanceof PluginError) return new Problem(500, error.message);
  if (error instanceof BodyTooLargeError) {
    return new Problem(413, `The body is larger than ${maxBody} bytes, as sent or decompressed. Raise --max-body.`);
  }
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  if (statusCode < 500) return new Problem(statusCode, message);
  log.error({ err: error }, 'a request could not be answered');
  return new Problem(500, `Mockport itself failed: ${message}`);
}
