import type { OutboundCalls } from '../journal/outbound-calls.ts';
import type { Match } from '../journal/slot.ts';
import type { Selection } from '../mocks/match.ts';
import type { MockRequest, RawRequest } from '../request/request.ts';
import type { MockResponse } from '../responses/mock-response.ts';
import type { Random } from '../responses/random.ts';
import type { Scope } from './scope.ts';

/**
 * Everything that one request changes in the state: it claims a mock, and it writes a journal entry. The entry begins
 * with `hold` or `recordMatch`. In memory no method returns a promise, so a static mock is answered synchronously.
 */
export interface RequestState {
  /** The request as the client sent it, whatever plugins change. */
  readonly raw: RawRequest;
  /** The channel's own scope, until the scope that the request names is known to be usable. */
  readonly scope: Scope;
  /** The source of the request's random choices. */
  readonly random: Random;
  /** The forward and the webhooks that the journal entry shows. Call `outboundCallsChanged` after a later change. */
  readonly outboundCalls: OutboundCalls;

  enterScope(name: string | null): void;
  /** Chooses a mock and counts the call, in one step that no other request can come between. */
  claim(request: MockRequest): Selection | Promise<Selection>;

  /** Gives the request its place in the journal, for when its match will only be known later. */
  hold(): Promise<void> | undefined;
  /** Completes a request that was held before its body arrived. Redis cannot, since it stores a request only once. */
  recordBody?(body: Buffer): void;
  /** Must be called at most once. */
  recordMatch(match: Match): void;
  /** Publishes the entry as one that waits for the test's answer, and resolves to its id and its time of arrival. */
  beginWaiting(): Promise<{ id: number; time: number }>;
  /** Ends that wait. If it failed, the request loses its match and counts as unmatched after all. */
  endWaiting(hasFailed: boolean): void;
  /** Records a response that is not yet final or not yet sent, and publishes the entry. */
  recordResponse(response: MockResponse): void;
  outboundCallsChanged(): void;
  /** Shows the entry to event streams and waiting verifications, which must not have to wait for a slow response. */
  publish(): void;
  /** Records the final response. Nothing may be sent until this resolves, so that any verification sees the request. */
  commit(response: MockResponse): Promise<void> | undefined;
  finish(outcome: 'sent' | 'aborted', durationMs: number): void;
}
