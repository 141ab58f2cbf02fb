import type { Request, Verification, VerificationPassed } from './generated.ts';

/** A mock that has been registered. */
export interface MockHandle {
  readonly id: string;
  /** What the server accepted, but took for a mistake. */
  readonly warnings: string[];
  /** Throws unless it answered so many requests: by default, at least one. */
  verify(expectation?: Omit<Verification, 'mock' | 'inOrder' | 'done'>): Promise<VerificationPassed>;
  requests(): Promise<Request[]>;
  delete(): Promise<void>;
}
