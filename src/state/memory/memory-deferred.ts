import type { Json } from '../../lib/json/value.ts';
import type { Mock } from '../../mocks/mock.ts';
import {
  type DeferredRequests,
  MAX_WAITING,
  tooManyWaiting,
  type Wait,
  type WaitingFilter,
  type WaitingList,
  type WaitingRequest,
} from '../deferred-requests.ts';
import type { Scope } from '../scope.ts';

interface Waiter {
  scope: Scope;
  request: WaitingRequest;
  cursor: number;
  resolve(definition: Json): void;
}

export class MemoryDeferredRequests implements DeferredRequests {
  readonly #waiters = new Map<number, Waiter>();
  readonly #listeners = new Set<(mock: string | undefined) => void>();
  #cursor = 0;

  registrationOf({ serial }: Mock): string {
    return String(serial);
  }

  add(scope: Scope, request: WaitingRequest): Wait {
    const { id, mock } = request.view;
    const answer = new Promise<Json>((resolve) => {
      if (this.#waiters.size >= MAX_WAITING) throw tooManyWaiting();
      this.#waiters.set(id, { scope, request, cursor: ++this.#cursor, resolve });
      for (const listener of this.#listeners) listener(mock ?? undefined);
    });
    return { answer, cancel: async () => this.#waiters.delete(id) };
  }

  async list(scope: Scope, { mock, registration, after = 0 }: WaitingFilter): Promise<WaitingList> {
    const requests = [];
    for (const { scope: ownScope, request, cursor } of this.#waiters.values()) {
      if (cursor <= after || (mock !== undefined && request.view.mock !== mock)) continue;
      if (registration !== undefined && request.registration !== registration) continue;
      const isOfChannelMock = mock !== undefined && scope.name === null && request.isInherited;
      if (ownScope === scope || isOfChannelMock) requests.push(request.view);
    }
    return { requests, cursor: this.#cursor };
  }

  async find(scope: Scope, id: number): Promise<WaitingRequest | undefined> {
    const waiter = this.#waiters.get(id);
    return waiter?.scope === scope ? waiter.request : undefined;
  }

  async answer(scope: Scope, id: number, definition: Json): Promise<boolean> {
    const waiter = this.#waiters.get(id);
    if (waiter?.scope !== scope) return false;
    this.#waiters.delete(id);
    waiter.resolve(definition);
    return true;
  }

  watch(listener: (mock: string | undefined) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
