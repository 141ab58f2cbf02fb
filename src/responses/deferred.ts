import { Type } from '@sinclair/typebox';
import { keyPolicy, oneOfTypes } from '../lib/schema/types.ts';
import { ValidationError } from '../lib/schema/validation-error.ts';
import { MAX_DELAY_MS } from './delay.ts';

const DEFAULT_TIMEOUT_MS = 10_000;

type Definition = boolean | { timeoutMs?: number };

export const DeferredDefinition = oneOfTypes<Definition>(['boolean', 'object'], {
  properties: {
    timeoutMs: Type.Integer({
      minimum: 1,
      maximum: MAX_DELAY_MS,
      description: 'After this time the request gets a 504, and counts as unmatched. The default is 10,000.',
    }),
  },
  description: 'The request waits until the test answers it with `POST /api/deferred/{id}`.',
  ...keyPolicy({ closed: true, nullable: ['timeoutMs'], mistakes: { timeout: 'did you mean "timeoutMs"?' } }),
});

/** Stands in for a response that the test has yet to give. */
export class Deferred {
  readonly timeoutMs: number;

  constructor(timeoutMs: number) {
    this.timeoutMs = timeoutMs;
  }
}

/** Compiles a response that has `deferred`. Its other fields would never be sent, so they are refused. */
export function compileDeferred(
  { deferred, weight, ...others }: { deferred?: Definition; weight?: number },
  pointer: string,
): Deferred {
  const [stray] = Object.keys(others);
  if (stray !== undefined) {
    const cure = 'send it with the answer to POST /api/deferred/{id}, or remove "deferred"';
    throw ValidationError.at(`${pointer}/${stray}`, `a deferred response has no other fields; ${cure}`);
  }
  return new Deferred((typeof deferred === 'object' && deferred.timeoutMs) || DEFAULT_TIMEOUT_MS);
}
