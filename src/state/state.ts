import type { JournalEntry } from '../journal/slot.ts';
import type { Mock } from '../mocks/mock.ts';
import type { Settings } from '../mocks/settings.ts';
import type { RawRequest } from '../request/request.ts';
import type { ResponseWriter } from '../responses/delivery/writer.ts';
import type { RequestState } from './request-state.ts';
import type { Scope } from './scope.ts';

/** What a reader needs to be current: mocks and settings; also a scope's calls and journal; or every scope's counts. */
export type Freshness = 'mocks' | 'use' | 'scopes';

/** Gives the mock with one more answer, or nothing if the answer is its last one again. It may be called anew. */
export type ExtendRecording = (earlier: Mock | undefined) => Mock | undefined;

/** The state cannot be reached just now. The message names the cause. */
export class StateUnavailableError extends Error {}

/**
 * Where a channel's state is kept: in its own memory, or in Redis, of which the channel is then a copy.
 * Every change goes through here, and the channel shows it once its promise has resolved.
 */
export interface State {
  /** Starts to track a request for a mock. `start` is its time of arrival, by `performance.now`. */
  beginRequest(raw: RawRequest, start: number, writer: ResponseWriter): RequestState;
  /** Brings the channel up to date with all that was answered before. */
  refresh(scope: string | null, need: Freshness): Promise<void>;
  /** Fails with `StateUnavailableError` unless requests can be counted and journalled now. */
  assertWritable(): Promise<void>;
  /** For a scope that a call has used, and may have made. */
  keep(scope: Scope): Promise<void>;
  /** Adds them all, or fails with `LimitError` and adds none. */
  put(scope: Scope, mocks: readonly Mock[], isImport: boolean): Promise<void>;
  /** Replaces a recorded mock by what `extend` makes of it, with no other change in between. */
  record(scope: Scope, id: string, extend: ExtendRecording): Promise<void>;
  /** False if the scope has no such mock of its own. */
  delete(scope: Scope, id: string): Promise<boolean>;
  changeSettings(scope: Scope, changes: Partial<Settings>): Promise<void>;
  setScenario(scope: Scope, name: string, state: string): Promise<void>;
  /** Takes the selected entries out of the journal, or all. */
  forget(scope: Scope, select: (() => JournalEntry[]) | undefined): Promise<void>;
  reset(scope: string | null, dropsAll: boolean): Promise<void>;
  /** Drops the scopes that are no longer used. To be called every `SWEEP_MS`. */
  sweep(): void;
  /** Whether what the scope held has vanished without a reset. */
  hasLost(scope: string | null): boolean;
}
