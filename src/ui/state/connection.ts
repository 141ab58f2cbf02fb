import type { ListScopesResult } from '../../client/generated.ts';
import { ApiError, type CallOptions, call, messageOf, segment, UnreachableError } from '../api/call.ts';
import { readEvents, type ServerEvent } from '../api/events.ts';
import { MockNames } from './mock-names.ts';
import { Observable } from './observable.ts';
import { RequestLog } from './request-log.ts';
import { sleep } from './sleep.ts';

const RETRY_MS = 1000;
const PENDING_MS = 500;

export class NoSuchScopeError extends Error {}

/** The page's connection to one scope: its API calls, and its event stream, which is reopened when it breaks. */
export class Connection {
  readonly scope: string | null;
  readonly state = new Observable<'connecting' | 'live' | 'lost' | 'locked'>('connecting');
  /** Whether the scope has been dropped, or has not been created yet. */
  readonly isAbsent = new Observable(false);
  /** Incremented when everything on the page should be reloaded at once. */
  readonly epoch = new Observable(0);
  readonly log = new RequestLog((query) => this.json(`requests?brief=true&${query}`));
  readonly mockNames = new MockNames((id) => this.json(`mock/${segment(id)}`));
  /** Counts events, so that polling can tell whether anything has happened. */
  activity = 0;
  whyLost = '';
  #attempt = new AbortController();

  constructor(scope: string | null) {
    this.scope = scope;
  }

  open(): void {
    this.close();
    this.#attempt = new AbortController();
    const { signal } = this.#attempt;
    this.#follow(signal).catch((error: unknown) => signal.aborted || this.#fail(error));
  }

  close(): void {
    this.#attempt.abort();
  }

  /** Reads JSON from the channel itself, outside any scope. */
  async channelJson<T>(route: string): Promise<T> {
    return (await this.#call(null, route)).json();
  }

  /** Reads from the scope. Any call in a scope creates it, so this first checks that the scope exists. */
  async read(route: string, options?: CallOptions): Promise<Response> {
    if (!(await this.#exists())) throw new NoSuchScopeError('This scope does not exist.');
    return this.#call(this.scope, route, options);
  }

  async json<T>(route: string, options?: CallOptions): Promise<T> {
    return (await this.read(route, options)).json();
  }

  /** Sends a change that the user asked for, and then makes the page reload its data. */
  async change(route: string, options: CallOptions): Promise<Response> {
    const response = await this.#call(this.scope, route, options);
    this.epoch.value++;
    return response;
  }

  async #call(scope: string | null, route: string, options?: CallOptions): Promise<Response> {
    const { signal } = this.#attempt;
    try {
      return await call(scope, route, options);
    } catch (error) {
      if (!signal.aborted && (error instanceof UnreachableError || needsToken(error))) this.#fail(error);
      throw error;
    }
  }

  async #exists(): Promise<boolean> {
    if (this.scope === null) return true;
    const epoch = this.epoch.value;
    const { scopes } = await this.channelJson<ListScopesResult>(`scopes?name=${segment(this.scope)}`);
    // A reset during the call may have made the response stale.
    return epoch === this.epoch.value ? scopes.length > 0 : this.#exists();
  }

  async #follow(signal: AbortSignal): Promise<void> {
    while (!(await this.#exists()) && !signal.aborted) {
      if (!this.log.rows.value) this.log.clear();
      this.isAbsent.value = true;
      this.state.value = 'live';
      await sleep(RETRY_MS / 2, signal);
    }
    const stream = await call(this.scope, 'events?brief=true', { signal });
    this.isAbsent.value = false;
    this.state.value = 'live';
    this.#reload(signal);
    void this.#followPending(signal);
    await readEvents(stream, (event) => this.#onEvent(event, signal)).catch(() => {});
    throw new UnreachableError('The server closed the connection.');
  }

  async #followPending(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      if (!this.isAbsent.value) await this.log.refreshPending().catch(() => {});
      await sleep(PENDING_MS, signal);
    }
  }

  #reload(signal: AbortSignal): void {
    this.epoch.value++;
    this.log.load().catch((error: unknown) => signal.aborted || this.#fail(error));
  }

  #onEvent(event: ServerEvent, signal: AbortSignal): void {
    this.activity++;
    const isOwn = event.type === 'request' || (event.type === 'mock' && event.data.scope === this.scope);
    if (isOwn && this.isAbsent.value) {
      this.isAbsent.value = false;
      this.log.clear();
      this.epoch.value++;
    }
    if (event.type === 'request') this.log.add(event.data);
    else if (event.type === 'reset' && event.data.what === 'all') this.#onReset();
    else if (event.type !== 'mock') this.#reload(signal);
    else if (event.data.action === 'set') this.mockNames.reload(event.data.id);
  }

  /** A test drops its scope when it ends, just when the user wants to see its requests, so those stay in view. */
  #onReset(): void {
    if (this.scope === null) this.log.clear();
    else this.isAbsent.value = true;
    this.epoch.value++;
  }

  #fail(error: unknown): void {
    this.close();
    this.#attempt = new AbortController();
    const { signal } = this.#attempt;
    this.whyLost = messageOf(error);
    if (!(error instanceof NoSuchScopeError)) this.state.value = needsToken(error) ? 'locked' : 'lost';
    if (!needsToken(error)) void sleep(RETRY_MS, signal).then(() => signal.aborted || this.open());
  }
}

const needsToken = (error: unknown): boolean => error instanceof ApiError && error.status === 401;
