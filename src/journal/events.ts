import type { JournalEntry } from './slot.ts';

export type ScopeEvent =
  /** With Redis, a request may be in the journal before its answer is. It is then told as an `arrival` and an `answer`. */
  | { type: 'request' | 'arrival' | 'answer'; entry: JournalEntry }
  | { type: 'mock'; id: string; action: 'set' | 'delete'; scope: string | null }
  /** `requests`: only the journal was cleared. */
  | { type: 'reset'; what: 'all' | 'requests'; scope: string | null }
  // The rest only happen with Redis.
  /** So many requests had left the journal before they could be told. */
  | { type: 'dropped'; count: number }
  /** A replay has ended. */
  | { type: 'current' }
  | { type: 'outage'; error: Error };

export type Listener = (event: ScopeEvent) => void;

/** Tells listeners what happens in a scope. They are kept by its name, so that they outlive a reset. */
export class Events {
  /** What happened on other replicas is being told, and until that ends calls and counts may disagree. */
  isReplaying = false;
  readonly #listeners = new Map<string | null, Set<Listener>>();

  get heard(): (string | null)[] {
    return [...this.#listeners.keys()];
  }

  /** Returns the function that ends it. */
  listen(scope: string | null, listener: Listener): () => void {
    const listeners = this.#listeners.get(scope) ?? new Set();
    this.#listeners.set(scope, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#listeners.delete(scope);
    };
  }

  isHeard(scope: string | null): boolean {
    return this.#listeners.size > 0 && this.#listeners.has(scope);
  }

  emit(scope: string | null, event: ScopeEvent): void {
    for (const listener of this.#listeners.get(scope) ?? []) listener(event);
  }

  /** For a change that scopes inherit, if it is the channel's own. */
  emitDownwards(scope: string | null, event: ScopeEvent): void {
    for (const name of scope === null ? this.#listeners.keys() : [scope]) this.emit(name, event);
  }
}
