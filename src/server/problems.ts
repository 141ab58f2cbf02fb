import type { Logger } from 'pino';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { LimitError } from '../mocks/store.ts';
import { OutboundFailure } from '../outbound/failure.ts';
import { BodyTooLarge } from '../request/decompress.ts';
import { StateUnavailableError } from '../state/state.ts';
import { Problem } from './http/problem.ts';
import { PluginFailure } from './plugins/failure.ts';

/** What to tell a client of an error, on either plane. One that is our own fault is logged. */
export function problemOf(error: unknown, maxBody: number, log: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof ValidationError) return new Problem(400, error.message, error.issues);
  if (error instanceof LimitError) return new Problem(409, error.message);
  if (error instanceof StateUnavailableError) return new Problem(503, error.message);
  if (error instanceof OutboundFailure)
    return new Problem(error.status, `The request could not be forwarded: ${error.message}.`);
  if (error instanceof PluginFailure) return new Problem(500, error.message);
  if (error instanceof BodyTooLarge) {
    return new Problem(413, `The body is larger than ${maxBody} bytes, as sent or decompressed. Raise --max-body.`);
  }
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  if (statusCode < 500) return new Problem(statusCode, message);
  log.error({ err: error }, 'a request could not be answered');
  return new Problem(500, `Mockport itself failed: ${message}`);
}
