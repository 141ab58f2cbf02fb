import type { Problem, VerificationFailed } from './generated.ts';

/** The server refused a call, or could not be reached. */
export class MockportError extends Error {
  override readonly name = 'MockportError';
  /** Unset if there was no answer. */
  readonly status: number | undefined;
  /** Each place in the input that is wrong. */
  readonly errors: Problem['errors'];

  constructor(message: string, { status, errors = [], cause }: Partial<Problem> & { cause?: unknown } = {}) {
    super(message, cause === undefined ? {} : { cause });
    this.status = status;
    this.errors = errors;
  }
}

/** A verification does not hold. The message is the server's. */
export class VerificationError extends Error {
  override readonly name = 'VerificationError';
  readonly #failure: VerificationFailed;

  constructor(failure: VerificationFailed) {
    super(failure.message);
    this.#failure = failure;
  }

  // Getters, so that a test runner prints the message and not every header of these requests.
  get count(): number {
    return this.#failure.count;
  }

  get closest(): VerificationFailed['closest'] {
    return this.#failure.closest;
  }
}
