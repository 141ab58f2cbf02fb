import type { JournalEntry } from '../journal/slot.ts';
import type { Mock } from '../mocks/mock.ts';
import type { Settings } from '../mocks/settings.ts';
import type { RawRequest } from '../request/request.ts';
import type { ResponseWriter } from '../responses/delivery/writer.ts';
import type { DeferredRequests } from './deferred-requests.ts';
import type { RequestState } from './request-state.ts';
import type { Scope } from './scope.ts';

/**
 * What a caller needs to be up to date. `mocks` covers mocks and settings, `usage` adds one scope's calls, scenario
 * states and journal, and `scopes` adds the request counts of every scope.
 */
export type Freshness = 'mocks' | 'usage' | 'scopes';

/** Returns the mock with one more response, or `undefined` if that repeats its last one. A conflict calls it again. */
export type ExtendRecording = (earlier: Mock | undefined) => Mock | undefined;

/** The state cannot be reached just now. The message names the cause. */
export class StateUnavailableError extends Error {}

/**
 * Where a channel's state is kept: in its own memory, or in Redis, of which the channel is then a copy.
 * Every change goes through here, and the channel shows it once its promise has resolved.
 */
export interface State {
  readonly deferred: DeferredRequests;
  /** Starts to track a request for a mock. `start` is its time of arrival, by `performance.now`. */
  beginRequest(raw: RawRequest, start: number, writer: ResponseWriter): RequestState;
  /** Brings the channel up to date with every call and request that any replica has answered so far. */
  refresh(scope: string | null, freshness: Freshness): Promise<void>;
  /** Rejects with a `StateUnavailableError` unless requests can be counted and journalled now. */
  assertWritable(): Promise<void>;
  /** Stores a scope that a control call has just used, in case the call created it. */
  saveScope(scope: Scope): Promise<void>;
  /** Adds all the mocks, or fails with a `LimitError` and adds none. */
  put(scope: Scope, mocks: readonly Mock[], isImport: boolean): Promise<void>;
  /** Replaces a recorded mock with the result of `extend`, atomically. */
  record(scope: Scope, id: string, extend: ExtendRecording): Promise<void>;
  /** Resolves to false if the scope has no such mock of its own. */
  delete(scope: Scope, id: string): Promise<boolean>;
  changeSettings(scope: Scope, changes: Partial<Settings>): Promise<void>;
  setScenario(scope: Scope, name: string, state: string): Promise<void>;
  /** Removes the selected journal entries, or all entries. */
  deleteRequests(scope: Scope, select: (() => JournalEntry[]) | undefined): Promise<void>;
  reset(scope: string | null, dropsAll: boolean): Promise<void>;
  /** Drops the scopes that are no longer used. Must be called every `SWEEP_MS`. */
  sweep(): void;
  /** Returns true if the scope's data has vanished without a reset, as when Redis restarts empty. */
  hasLost(scope: string | null): boolean;
}
