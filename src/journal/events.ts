import type { JournalEntry } from './slot.ts';

export type ScopeEvent =
  /** With Redis, a request that is journalled before its response is emitted as `arrival` and then `response`. */
  | { type: 'request' | 'arrival' | 'response'; entry: JournalEntry }
  | { type: 'mock'; id: string; action: 'set' | 'delete'; scope: string | null }
  /** If `what` is `requests`, only journal entries were deleted. */
  | { type: 'reset'; what: 'all' | 'requests'; scope: string | null }
  /** A waiting verification should look again: a deferred request has stopped waiting, or a replica has caught up. */
  | { type: 'changed' }
  // The remaining events only occur with Redis.
  /** `count` requests were dropped from the journal before their events could be emitted. */
  | { type: 'dropped'; count: number }
  | { type: 'outage'; error: Error };

export type Listener = (event: ScopeEvent) => void;

/** Emits the events of a channel's scopes. Listeners are registered by scope name, so that they outlive a reset. */
export class Events {
  /** True while an update from Redis is being applied. Until then, the mocks' calls and the journal may disagree. */
  isReplaying = false;
  readonly #listeners = new Map<string | null, Set<Listener>>();

  get listenedScopes(): (string | null)[] {
    return [...this.#listeners.keys()];
  }

  /** Returns a function that removes the listener. */
  listen(scope: string | null, listener: Listener): () => void {
    const listeners = this.#listeners.get(scope) ?? new Set();
    this.#listeners.set(scope, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#listeners.delete(scope);
    };
  }

  hasListeners(scope: string | null): boolean {
    return this.#listeners.size > 0 && this.#listeners.has(scope);
  }

  emit(scope: string | null, event: ScopeEvent): void {
    for (const listener of this.#listeners.get(scope) ?? []) listener(event);
  }

  /** Emits to one scope or, for the root scope, to every scope, since they all inherit its changes. */
  emitDownwards(scope: string | null, event: ScopeEvent): void {
    for (const name of scope === null ? this.#listeners.keys() : [scope]) this.emit(name, event);
  }
}
