import { performance } from 'node:perf_hooks';
import type { RawRequest } from '../../request/request.ts';
import type { Scope } from '../scope.ts';

/** One request, and how much of it Redis has so far. */
export class SyncState {
  readonly raw: RawRequest;
  readonly time = Date.now();
  scope: Scope;
  /** The request's id, once it is in the journal. */
  id: number | undefined;
  /** True if the claim stored the response too, so that nothing is left to save. */
  isComplete = false;
  /** The claim's number among all claims of its scope, on all replicas. */
  claimNumber = 0;
  readonly #start: number;

  constructor(raw: RawRequest, scope: Scope, start: number) {
    this.raw = raw;
    this.scope = scope;
    this.#start = start;
  }

  elapsedMs(): number {
    return Math.round(1000 * (performance.now() - this.#start)) / 1000;
  }
}
