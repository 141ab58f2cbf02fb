import type { Verification, VerificationPassed } from './generated.ts';

/** Refers to a registered mock by its id. If the mock is replaced, the handle refers to the replacement. */
export interface MockHandle {
  readonly id: string;
  /** Likely mistakes that the server found in the definition, although it registered the mock. */
  readonly warnings: string[];
  /** Throws a `VerificationError` unless the mock answered the expected number of requests, by default at least one. */
  verify(expectation?: Omit<Verification, 'mock' | 'inOrder' | 'done'>): Promise<VerificationPassed>;
  delete(): Promise<void>;
}
