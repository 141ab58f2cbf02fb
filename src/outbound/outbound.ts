import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import type { Host, HttpUrl } from '../request/address.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { type HostPattern, whyForbidden } from './allow-list.ts';
import { OutboundError } from './outbound-error.ts';
import { proxyRefusal, Transport, type TransportOptions } from './transport.ts';
import { UpstreamResponse } from './upstream-response.ts';

const DEFAULT_TIMEOUT_MS = 30_000;
/** The longest pause within a response body. It is long because an event stream may be quiet for minutes. */
const DEFAULT_IDLE_MS = 300_000;
/** A channel may call another, or itself. A request that this server has already sent this often is in a loop. */
const MAX_HOPS = 4;

/** A request body that is forwarded while it is still arriving. */
export interface Upload {
  stream: Readable;
  length: number | undefined;
  /** Resolves to the whole body, or rejects if the body turns out to be too large. */
  arrived: Promise<Buffer>;
}

export interface OutboundRequest {
  url: HttpUrl;
  method: string;
  /** If there is no Host header, the URL's host is sent. */
  headers: readonly HeaderLine[];
  body: Buffer | Upload;
  /** The Via headers of the request that caused this call. */
  via: readonly string[];
  timeoutMs?: number | undefined;
  insecure?: boolean;
  /** If true, the request is sent on a new connection rather than a keep-alive one. */
  isFresh?: boolean;
}

/** Sends all of the server's outgoing HTTP requests, and enforces the allow list and the loop limit. */
export class Outbound {
  readonly #allowed: readonly HostPattern[];
  /** The server's name in the Via header of every outgoing request. */
  readonly #viaName: string;
  readonly #options: TransportOptions;
  #transport: Transport | undefined;

  constructor(allowed: readonly HostPattern[], options: TransportOptions, name = randomBytes(4).toString('hex')) {
    this.#viaName = `mockport-${name}`;
    this.#allowed = allowed;
    this.#options = options;
  }

  get allowsAny(): boolean {
    return this.#allowed.length > 0;
  }

  readonly whyForbidden = (host: Host): string | undefined => whyForbidden(this.#allowed, host);

  /** Throws an `OutboundError` unless the host may be called. */
  assertAllowed(host: Host): void {
    const refusal = this.whyForbidden(host);
    if (refusal !== undefined) throw new OutboundError(403, refusal);
  }

  /** Returns how often this server has sent a request on, according to its Via header. */
  countHops(via: string): number {
    return via.split(this.#viaName).length - 1;
  }

  /** Starts a request. Throws an `OutboundError` if it may not be made. */
  send(request: OutboundRequest): UpstreamResponse {
    const { url, method, headers, body, via, timeoutMs, insecure = false, isFresh = false } = request;
    this.assertAllowed(url);
    if (via.length > 0 && this.countHops(via.join()) >= MAX_HOPS)
      throw new OutboundError(508, `${url.origin} leads back to this server, in a loop; aim it at the real host`);
    const lines: string[] = [];
    for (const [name, value] of headers) lines.push(name, value);
    lines.push('Via', [...via, `1.1 ${this.#viaName}`].join(', '));
    const isWhole = Buffer.isBuffer(body);
    if (!isWhole && body.length !== undefined) lines.push('Content-Length', String(body.length));

    const response = new UpstreamResponse(url.origin);
    const options = {
      method,
      headers: lines,
      body: isWhole ? body : body.stream,
      // The timer of `expectHeadWithin` fires first. With equal values, undici uses one timer for both.
      headersTimeout: timeoutMs === undefined ? DEFAULT_IDLE_MS : 0,
      bodyTimeout: timeoutMs ?? DEFAULT_IDLE_MS,
    };
    this.#transport ??= new Transport(this.#options);
    this.#transport.dispatch(url, options, { insecure, isFresh }, response);
    const limit = timeoutMs ?? DEFAULT_TIMEOUT_MS;
    if (isWhole) response.expectHeadWithin(limit);
    else body.arrived.then(() => response.expectHeadWithin(limit), response.abort.bind(response));
    return response;
  }

  /** Throws if the response is the proxy's own refusal, which must not be relayed or recorded as the upstream's. */
  assertNotFromProxy(url: HttpUrl, { statusCode }: UpstreamResponse): void {
    const { proxy } = this.#options;
    if (proxy && statusCode === 407 && url.origin.startsWith('http:'))
      throw proxyRefusal(proxy, url.origin, statusCode);
  }

  async close(): Promise<void> {
    await this.#transport?.close();
  }
}
