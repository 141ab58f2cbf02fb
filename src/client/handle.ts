import type { Verification, VerificationPassed } from './generated.ts';

/** The id of a mock that has been registered. If that is replaced, this stands for the replacement. */
export interface MockHandle {
  readonly id: string;
  /** What the server accepted, but took for a mistake. */
  readonly warnings: string[];
  /** Throws unless it answered so many requests: by default, at least one. */
  verify(expectation?: Omit<Verification, 'mock' | 'inOrder' | 'done'>): Promise<VerificationPassed>;
  delete(): Promise<void>;
}
