import { performance } from 'node:perf_hooks';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, type Dispatcher } from 'undici';
import { encode } from './encode.ts';
import { MockportError, VerificationError } from './errors.ts';
import type { ListChannelsResult } from './generated.ts';

const RETRY_MS = 50;
/** Even if `readyMs` is 0, one attempt must have enough time to succeed. */
const MIN_ATTEMPT_MS = 500;
/** Turns off undici's timeouts, since each call has its own. */
const NO_TIMEOUTS = { headersTimeout: 0, bodyTimeout: 0 };

export interface CallOptions {
  query?: object | undefined;
  body?: unknown;
  /** How long the server has been asked to wait. It is added to the timeout. */
  waitMs?: number | undefined;
  /** Overrides the client's timeout. */
  timeoutMs?: number;
  isAssertion?: boolean;
  signal?: AbortSignal;
}

/** The connections to one server, which all of its clients share. */
export class Transport {
  readonly #agent = new Agent(NO_TIMEOUTS);
  /** To reuse a connection, undici waits on `setImmediate`, which never fires under a test's fake timers. */
  readonly #agentWithoutReuse = new Agent({ ...NO_TIMEOUTS, pipelining: 0 });
  readonly #headers: Record<string, string>;
  readonly #timeoutMs: number;

  constructor(token: string | undefined, timeoutMs: number) {
    this.#headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
    this.#timeoutMs = timeoutMs;
  }

  /** Sends a request and parses the response. `line` is a method and a path, such as `GET /api/status`. */
  async send<T>(base: string, line: string, call: CallOptions = {}): Promise<{ result: T; warnings: string[] }> {
    const limitMs = Math.ceil((call.timeoutMs ?? this.#timeoutMs) + Math.max(0, Number(call.waitMs) || 0));
    const body = call.body === undefined ? null : encode(call.body, call.isAssertion);
    const controller = new AbortController();
    const { signal } = controller;
    const abort = (): void => controller.abort();
    const timer = setTimeout(abort, Math.min(limitMs, 2 ** 31 - 1));
    call.signal?.addEventListener('abort', abort);
    try {
      const { headers, body: stream } = await this.open(base, line, signal, call.query, body);
      const text = await stream.text();
      const result = /json/.test(`${headers['content-type']}`) ? JSON.parse(text) : text || undefined;
      return { result, warnings: [headers['mockport-warning'] ?? []].flat() };
    } catch (error) {
      if (error instanceof MockportError || error instanceof VerificationError) throw error;
      const { message, code } = error as NodeJS.ErrnoException;
      const cause = signal.aborted ? `no answer within ${limitMs} ms; raise timeoutMs` : message || code;
      throw new MockportError(`${line} at ${base} failed: ${cause}`, { cause: error });
    } finally {
      clearTimeout(timer);
      call.signal?.removeEventListener('abort', abort);
    }
  }

  /** Returns a successful response with its body unread. Throws for any other status. */
  async open(
    base: string,
    line: string,
    signal: AbortSignal,
    query: object = {},
    body: string | null = null,
  ): Promise<Dispatcher.ResponseData> {
    if (this.#agent.destroyed) throw new MockportError(`${line} was called after the client was closed`);
    const [method = '', route] = line.split(' ');
    const { origin, pathname } = new URL(base);
    const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== undefined));
    const path = `${pathname.replace(/\/$/, '')}${route}${search.size > 0 ? `?${search}` : ''}`;
    const agent = globalThis.setImmediate === setImmediate ? this.#agent : this.#agentWithoutReuse;
    const response = await agent.request({ origin, path, method, headers: this.#headers, body, signal });
    const { statusCode: status } = response;
    if (status < 300) return response;
    const text = await response.body.text();
    const isJson = /json/.test(`${response.headers['content-type']}`);
    const { ok, ...document } = isJson ? JSON.parse(text) : { ok: undefined };
    if (ok === false) throw new VerificationError(document);
    throw new MockportError(`${line} got ${status}: ${document.detail ?? text.slice(0, 200)}`, { ...document, status });
  }

  /** Retries until the server responds. An error that a retry cannot fix, such as a wrong token, is thrown at once. */
  async whenReady(base: string, withinMs: number): Promise<ListChannelsResult> {
    const deadline = performance.now() + withinMs;
    for (;;) {
      try {
        const timeoutMs = Math.min(this.#timeoutMs, Math.max(deadline - performance.now(), MIN_ATTEMPT_MS));
        const { result } = await this.send<ListChannelsResult | undefined>(base, 'GET /api/channels', { timeoutMs });
        if (result?.channels) return result;
        throw new MockportError(`${base} is not a Mockport server; give the address of one of its channels`, {
          status: 200,
        });
      } catch (error) {
        const { status = 503, message } = error as MockportError;
        if (status < 502) throw error;
        if (performance.now() >= deadline) {
          throw new MockportError(
            `Mockport was not ready within ${withinMs} ms; start it, or raise readyMs. ${message}`,
            { cause: error },
          );
        }
      }
      await sleep(RETRY_MS);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#agent.destroy(), this.#agentWithoutReuse.destroy()]);
  }
}
