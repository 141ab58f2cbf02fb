import type { Problem, VerificationFailed } from './generated.ts';

/** Thrown when the server rejects a call or cannot be reached, or when the client is used wrongly. */
export class MockportError extends Error {
  override readonly name = 'MockportError';
  /** The HTTP status of the server's response, or `undefined` if there was no response. */
  readonly status: number | undefined;
  /** The invalid parts of the input, each with its JSON pointer and a message. */
  readonly errors: Problem['errors'];

  constructor(message: string, { status, errors = [], cause }: Partial<Problem> & { cause?: unknown } = {}) {
    super(message, cause === undefined ? {} : { cause });
    this.status = status;
    this.errors = errors;
  }
}

/** Thrown when a verification fails. The message is the server's explanation. */
export class VerificationError extends Error {
  override readonly name = 'VerificationError';
  readonly #failure: VerificationFailed;

  constructor(failure: VerificationFailed) {
    super(failure.message);
    this.#failure = failure;
  }

  // These are getters, so that a test runner prints the message and not every header of the closest requests.
  get count(): number {
    return this.#failure.count;
  }

  get closest(): VerificationFailed['closest'] {
    return this.#failure.closest;
  }
}
