import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import type { Host, HttpUrl } from '../request/address.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import { type HostPattern, whyForbidden } from './allow-list.ts';
import { OutboundFailure } from './failure.ts';
import { Reply } from './reply.ts';
import { proxyRefusal, Transport, type TransportOptions } from './transport.ts';

const USUAL_TIMEOUT_MS = 30_000;
/** A stream of events may be quiet for long. */
const USUAL_SILENCE_MS = 300_000;
/** One channel may call another, or itself. A request that has come round more often than this is in a loop. */
const MAX_PASSES = 4;

/** A body that is passed on while it arrives. */
export interface Upload {
  stream: Readable;
  length: number | undefined;
  /** Gives the whole body, or rejects if the rest is refused. */
  arrived: Promise<Buffer>;
}

export interface OutboundRequest {
  url: HttpUrl;
  method: string;
  /** Without a Host, the URL's is sent. */
  headers: readonly HeaderLine[];
  body: Buffer | Upload;
  /** The Via lines of the request that led to this call. */
  via: readonly string[];
  timeoutMs?: number | undefined;
  insecure?: boolean;
  /** It goes over a new connection, and not over a kept one. */
  isFresh?: boolean;
}

/** The one way out of the server. */
export class Outbound {
  readonly #allowed: readonly HostPattern[];
  /** Stands in the Via header of every call. */
  readonly #mark: string;
  readonly #options: TransportOptions;
  #transport: Transport | undefined;

  constructor(allowed: readonly HostPattern[], options: TransportOptions, name = randomBytes(4).toString('hex')) {
    this.#mark = `mockport-${name}`;
    this.#allowed = allowed;
    this.#options = options;
  }

  get allowsAny(): boolean {
    return this.#allowed.length > 0;
  }

  readonly whyForbidden = (host: Host): string | undefined => whyForbidden(this.#allowed, host);

  /** Throws an `OutboundFailure` unless the host may be called. */
  assertAllowed(host: Host): void {
    const refusal = this.whyForbidden(host);
    if (refusal !== undefined) throw new OutboundFailure(403, refusal);
  }

  /** How often a request with this Via header has been sent on by this server. */
  passesIn(via: string): number {
    return via.split(this.#mark).length - 1;
  }

  /** Throws an `OutboundFailure` if the call may not be made. */
  send({ url, method, headers, body, via, timeoutMs, insecure = false, isFresh = false }: OutboundRequest): Reply {
    this.assertAllowed(url);
    if (via.length > 0 && this.passesIn(via.join()) >= MAX_PASSES) {
      throw new OutboundFailure(508, `${url.origin} leads back to this server, in a loop; aim it at the real host`);
    }
    const lines: string[] = [];
    for (const [name, value] of headers) lines.push(name, value);
    lines.push('Via', [...via, `1.1 ${this.#mark}`].join(', '));
    const isWhole = Buffer.isBuffer(body);
    if (!isWhole && body.length !== undefined) lines.push('Content-Length', String(body.length));

    const reply = new Reply(url.origin);
    const options = {
      method,
      headers: lines,
      body: isWhole ? body : body.stream,
      // The reply's own timer comes first. With equal values, undici keeps one timer for both.
      headersTimeout: timeoutMs === undefined ? USUAL_SILENCE_MS : 0,
      bodyTimeout: timeoutMs ?? USUAL_SILENCE_MS,
    };
    this.#transport ??= new Transport(this.#options);
    this.#transport.dispatch(url, options, { insecure, isFresh }, reply);
    const limit = timeoutMs ?? USUAL_TIMEOUT_MS;
    if (isWhole) reply.expectHeadWithin(limit);
    else body.arrived.then(() => reply.expectHeadWithin(limit), reply.abort.bind(reply));
    return reply;
  }

  /** The proxy's own refusal must not pass for the upstream's answer, or it would be recorded as that. */
  assertNotFromProxy(url: HttpUrl, { statusCode }: Reply): void {
    const { proxy } = this.#options;
    if (proxy && statusCode === 407 && url.origin.startsWith('http:'))
      throw proxyRefusal(proxy, url.origin, statusCode);
  }

  async close(): Promise<void> {
    await this.#transport?.close();
  }
}
