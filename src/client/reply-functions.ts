import { setTimeout as sleep } from 'node:timers/promises';
import { inspect, types } from 'node:util';
import { brotliDecompressSync, gunzipSync, inflateSync } from 'node:zlib';
import { type ClientAddress, scopeUrl } from './address.ts';
import { MockportError } from './errors.ts';
import type { ListDeferredResult, Request, ResponseDefinition } from './generated.ts';
import type { Transport } from './transport.ts';
import { printWarnings } from './warnings.ts';

/** The server holds each poll open this long. It is short enough for proxies that close idle connections. */
const POLL_MS = 25_000;
const RETRY_MS = 100;

/** The request's journal entry, with its whole body. */
export interface ReplyRequest extends Request {
  /** The body, decompressed and parsed with `JSON.parse`, or `undefined` if it is not JSON. */
  json: unknown;
}

/** Computes a response in the test's own process. The request waits until the function has returned or resolved. */
export type ReplyFunction = (request: ReplyRequest) => ResponseDefinition | PromiseLike<ResponseDefinition>;

interface Subscription extends ClientAddress {
  mock: string;
  reply: ReplyFunction;
  polling: AbortController;
}

const keyOf = (address: ClientAddress, mock: string): string => `${scopeUrl(address)} ${mock}`;

/** Runs the reply functions of one server's clients. Each polls for its deferred mock's requests, and answers them. */
export class ReplyFunctions {
  readonly #transport: Transport;
  readonly #subscriptions = new Map<string, Subscription>();
  /** The first error in each scope that no test has been failed with yet. */
  readonly #errors = new Map<string | null, Error>();

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Sets the function of a mock that has just been registered. Without one, an earlier function is only stopped. */
  set(address: ClientAddress, mock: string, reply: ReplyFunction | undefined): void {
    const key = keyOf(address, mock);
    this.#subscriptions.get(key)?.polling.abort();
    if (!reply) return;
    const subscription = { ...address, mock, reply, polling: new AbortController() };
    this.#subscriptions.set(key, subscription);
    void this.#poll(subscription).then(() => {
      if (this.#subscriptions.get(key) === subscription) this.#subscriptions.delete(key);
    });
  }

  stopAll(): void {
    for (const { polling } of this.#subscriptions.values()) polling.abort();
  }

  /** Throws, once, what a function threw for a request in this scope. Without a name, any scope counts. */
  rethrow(scopeName?: string | null): void {
    for (const [name, error] of this.#errors) {
      if (scopeName !== undefined && name !== scopeName) continue;
      this.#errors.delete(name);
      throw error;
    }
  }

  /** Ends when the mock has been replaced, deleted or reset, which the server reports as a 404. */
  async #poll(subscription: Subscription): Promise<void> {
    const {
      mock,
      scopeName,
      polling: { signal },
    } = subscription;
    let after = '0';
    while (!signal.aborted) {
      try {
        const call = { query: { mock, after, waitMs: POLL_MS }, waitMs: POLL_MS, signal };
        const { result } = await this.#transport.send<ListDeferredResult>(
          scopeUrl(subscription),
          'GET /api/deferred',
          call,
        );
        if (signal.aborted) return;
        after = result.cursor as string;
        for (const request of result.requests) void this.#answer(subscription, request);
      } catch (error) {
        const { status = 503 } = error as MockportError;
        if (signal.aborted || status === 404) return;
        if (status < 500) return this.#keep(scopeName, error);
        // If the server is gone for good, this timer must not keep the process alive.
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  async #answer({ channelUrl, reply, polling }: Subscription, request: Request): Promise<void> {
    const { id, scope: scopeName, method, path } = request;
    const send = async (body: ResponseDefinition): Promise<void> => {
      try {
        const { warnings } = await this.#transport.send(
          scopeUrl({ channelUrl, scopeName }),
          `POST /api/deferred/${id}`,
          { body },
        );
        printWarnings(`the reply to ${method} ${path}`, warnings);
      } catch (error) {
        // A request that no longer waits is no fault of the function, and the server has journalled why.
        if (!(error instanceof MockportError)) throw error;
        const isGone = error.status === 404 || (error.status === undefined && polling.signal.aborted);
        if (!isGone) throw error;
      }
    };
    try {
      await send(checked(await reply({ ...request, json: parseJson(request) })));
    } catch (error) {
      // The error is kept before the 500 is sent, so a test that sees the 500 also sees the error.
      this.#keep(scopeName, error);
      const message = `The reply function for ${method} ${path} failed: ${errorOf(error).message}`;
      await send({ statusCode: 500, json: { error: { message } } }).catch(() => {});
    }
  }

  #keep(scopeName: string | null, error: unknown): void {
    if (!this.#errors.has(scopeName)) this.#errors.set(scopeName, errorOf(error));
  }
}

function errorOf(thrown: unknown): Error {
  // `instanceof` alone misses the errors of another realm, such as those of Node's own modules under Jest.
  return thrown instanceof Error || types.isNativeError(thrown)
    ? thrown
    : new Error(inspect(thrown), { cause: thrown });
}

function checked(response: ResponseDefinition): ResponseDefinition {
  if (typeof response === 'object' && response !== null && !Array.isArray(response)) return response;
  const example = '{ statusCode: 201, json: { id: 1 } }';
  throw new TypeError(`a reply function must return a response such as ${example}, not ${inspect(response)}`);
}

const DECOMPRESSORS = new Map([
  ['gzip', gunzipSync],
  ['deflate', inflateSync],
  ['br', brotliDecompressSync],
]);

function parseJson({ headers, body = '', bodyBase64 }: Request): unknown {
  try {
    const bytes = bodyBase64 === undefined ? Buffer.from(body) : Buffer.from(bodyBase64, 'base64');
    const decompress = DECOMPRESSORS.get(`${headers['content-encoding']}`.toLowerCase());
    return JSON.parse((decompress?.(bytes) ?? bytes).toString().replace(/^\uFEFF/, ''));
  } catch {
    return undefined;
  }
}
