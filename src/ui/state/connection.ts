import type { ListScopesResult } from '../../client/generated.ts';
import { type CallOptions, call, messageOf, Refusal, segment, Unreachable } from '../api/call.ts';
import { readEvents, type ServerEvent } from '../api/events.ts';
import { RequestLog } from './request-log.ts';
import { sleep } from './sleep.ts';
import { Watched } from './watched.ts';

const RETRY_MS = 1000;
const PENDING_MS = 500;

export class NoSuchScope extends Error {}

/** The page's line to one scope: its event stream, which it opens again when it breaks, and its calls. */
export class Connection {
  readonly scope: string | null;
  readonly state = new Watched<'connecting' | 'live' | 'lost' | 'locked'>('connecting');
  /** The scope has been dropped, or is yet to be made. */
  readonly isAbsent = new Watched(false);
  /** Grows when all that is shown should be read again at once. */
  readonly epoch = new Watched(0);
  readonly log = new RequestLog((query) => this.json(`requests?brief=true&${query}`));
  /** Grows with every event. */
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

  /** A call that concerns no scope. */
  async channelJson<T>(route: string): Promise<T> {
    return (await this.#call(null, route)).json();
  }

  /** Any call in a scope makes it, so what only looks asks first whether it is there. */
  async read(route: string, options?: CallOptions): Promise<Response> {
    if (!(await this.#exists())) throw new NoSuchScope('This scope does not exist.');
    return this.#call(this.scope, route, options);
  }

  async json<T>(route: string, options?: CallOptions): Promise<T> {
    return (await this.read(route, options)).json();
  }

  /** A change that the user asked for. */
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
      if (!signal.aborted && (error instanceof Unreachable || needsToken(error))) this.#fail(error);
      throw error;
    }
  }

  async #exists(): Promise<boolean> {
    if (this.scope === null) return true;
    const epoch = this.epoch.value;
    const { scopes } = await this.channelJson<ListScopesResult>(`scopes?name=${segment(this.scope)}`);
    // A reset may have overtaken the answer.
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
    await readEvents(stream, (event) => this.#take(event, signal)).catch(() => {});
    throw new Unreachable('The server closed the connection.');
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

  #take(event: ServerEvent, signal: AbortSignal): void {
    this.activity++;
    const isOwn = event.type === 'request' || (event.type === 'mock' && event.data.scope === this.scope);
    if (isOwn && this.isAbsent.value) {
      this.isAbsent.value = false;
      this.log.clear();
      this.epoch.value++;
    }
    if (event.type === 'request') this.log.add(event.data);
    else if (event.type === 'reset' && event.data.what === 'all') this.#takeReset();
    else if (event.type !== 'mock') this.#reload(signal);
  }

  /** A test drops its scope as it ends, which is just when its requests are wanted, so those stay in view. */
  #takeReset(): void {
    if (this.scope === null) this.log.clear();
    else this.isAbsent.value = true;
    this.epoch.value++;
  }

  #fail(error: unknown): void {
    this.close();
    this.#attempt = new AbortController();
    const { signal } = this.#attempt;
    this.whyLost = messageOf(error);
    if (!(error instanceof NoSuchScope)) this.state.value = needsToken(error) ? 'locked' : 'lost';
    if (!needsToken(error)) void sleep(RETRY_MS, signal).then(() => signal.aborted || this.open());
  }
}

const needsToken = (error: unknown): boolean => error instanceof Refusal && error.status === 401;
