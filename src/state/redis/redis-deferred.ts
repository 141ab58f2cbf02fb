import { randomUUID } from 'node:crypto';
import { parseJsonAsWritten } from '../../lib/json/parse.ts';
import { type Json, stringifyJson } from '../../lib/json/value.ts';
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
import type { ChannelStorage } from './connection.ts';
import { stampOf } from './stored-mock.ts';

/** Redis keeps a request this long past its timeout, so that its own replica normally ends it first. */
const GRACE_MS = 2000;

interface Waiter {
  resolve(definition: Json): void;
  reject(error: unknown): void;
}

const parseRequest = (json: Buffer): WaitingRequest => JSON.parse(String(json));

/** Any replica can answer a waiting request. The answer goes to the inbox of the replica that has the connection. */
export class RedisDeferredRequests implements DeferredRequests {
  readonly #storage: ChannelStorage;
  readonly #inbox = randomUUID();
  /** The requests that wait on this replica, by their ids. */
  readonly #waiters = new Map<number, Waiter>();
  readonly #listeners = new Set<(mock: string | undefined) => void>();
  #cursor = 0;
  #isPolling = false;

  constructor(storage: ChannelStorage) {
    this.#storage = storage;
  }

  registrationOf(mock: Mock): string {
    return stampOf(mock);
  }

  add(scope: Scope, request: WaitingRequest, timeoutMs: number): Wait {
    const { id, mock } = request.view;
    const answer = new Promise<Json>((resolve, reject) => this.#waiters.set(id, { resolve, reject }));
    const args = {
      id: String(id),
      scopeId: String(scope.id),
      mock: JSON.stringify(mock),
      isInherited: request.isInherited,
      inbox: this.#inbox,
      lifetimeMs: timeoutMs + GRACE_MS,
      max: MAX_WAITING,
    };
    const added = this.#run<number>('add', args, JSON.stringify(request))
      .then(([hasRoom]) => {
        if (!hasRoom) throw tooManyWaiting();
        for (const listener of this.#listeners) listener(mock ?? undefined);
      })
      .catch((error) => this.#take(id)?.reject(error));
    const cancel = async (): Promise<boolean> => {
      await added;
      try {
        if (!this.#waiters.has(id)) return false;
        const [wasWaiting] = await this.#run<number>('cancel', { id: String(id) });
        // Another replica may have accepted an answer at the last moment.
        if (!wasWaiting) await this.#collect();
      } catch (error) {
        this.#take(id)?.reject(error);
      }
      return this.#waiters.delete(id);
    };
    return { answer, cancel };
  }

  async list(scope: Scope, { mock, registration, after = 0 }: WaitingFilter): Promise<WaitingList> {
    const withInherited = mock !== undefined && scope.name === null;
    const args = { scopeId: String(scope.id), mock: JSON.stringify(mock), after, withInherited };
    const [found, cursor] = await this.#run<Buffer[]>('list', args);
    const requests = found
      .map(parseRequest)
      .filter((request) => registration === undefined || request.registration === registration);
    return { requests: requests.map(({ view }) => view), cursor };
  }

  async find(scope: Scope, id: number): Promise<WaitingRequest | undefined> {
    const [json] = await this.#run<Buffer | null>('find', { id: String(id), scopeId: String(scope.id) });
    return json ? parseRequest(json) : undefined;
  }

  async answer(scope: Scope, id: number, definition: Json): Promise<boolean> {
    const args = { id: String(id), scopeId: String(scope.id) };
    const [wasWaiting] = await this.#run<number>('answer', args, stringifyJson(definition));
    if (this.#waiters.has(id)) this.poll();
    return wasWaiting === 1;
  }

  watch(listener: (mock: string | undefined) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Must be called often. While anything waits here, it fetches the answers and notices new requests. */
  poll(): void {
    if (this.#isPolling || this.#waiters.size + this.#listeners.size === 0) return;
    this.#isPolling = true;
    this.#collect()
      // An answer may have been lost with the failed call, so the requests fail rather than time out.
      .catch((error) => {
        for (const id of this.#waiters.keys()) this.#take(id)?.reject(error);
      })
      .finally(() => {
        this.#isPolling = false;
      });
  }

  async #collect(): Promise<void> {
    const [answers, cursor] = await this.#run<Buffer[]>('collect', { inbox: this.#inbox });
    for (const line of answers.map(String))
      this.#take(Number.parseInt(line, 10))?.resolve(parseJsonAsWritten(line.slice(line.indexOf(' ') + 1)));
    if (cursor === this.#cursor) return;
    this.#cursor = cursor;
    for (const listener of this.#listeners) listener(undefined);
  }

  #take(id: number): Waiter | undefined {
    const waiter = this.#waiters.get(id);
    this.#waiters.delete(id);
    return waiter;
  }

  async #run<Result>(action: string, args: object, blob = ''): Promise<[result: Result, cursor: number]> {
    const { connection, key } = this.#storage;
    return (await connection.run<[Result, number]>('deferred', key, { action, ...args }, blob))[1];
  }
}
