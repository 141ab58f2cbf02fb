import { fromWire } from '../lib/text/charset.ts';
import type { Address, Scheme } from './address.ts';
import { Body } from './body.ts';
import { type Fields, headerFields, parseCookies, parseUrlEncoded } from './fields.ts';
import { splitPath, trimSlashes } from './path.ts';
import { Unreadable } from './unreadable.ts';

/** A request as it was sent. Its text has one character for each byte, as Node gives it. */
export interface RawRequest {
  readonly method: string;
  /** The path after `/mock`, with its leading slash, and the query. It is ASCII. */
  readonly url: string;
  /** Names and values in turn. */
  readonly rawHeaders: readonly string[];
  readonly body: Buffer;
  /** The body is only the start of what was sent. */
  readonly bodyTruncated?: boolean;
  /** Unset if it is addressed to this server itself. */
  readonly address?: Address | undefined;
  /** This and `socket` are only known while the request is being served. */
  readonly scheme?: Scheme;
  readonly socket?: { readonly remoteAddress?: string | undefined };
}

/** How a request came in. */
export interface Mount {
  readonly scheme: Scheme;
  /** What came before the request's own path, such as `/mock`. */
  readonly prefix: string;
}

/** The captures of a path. A name that is captured more than once has a list. */
export type Params = Readonly<Record<string, string | string[]>>;

export const NO_PARAMS: Params = Object.freeze(Object.create(null));

export const NO_BODY: Buffer = Buffer.alloc(0);

const CUT_SHORT = new Unreadable('a body of which the journal keeps only the start', true);

/** What rules see of a request. Anything beyond the path is parsed on first use. */
export class MockRequest {
  readonly raw: RawRequest;
  /** In upper case. */
  readonly method: string;
  /** This and the path keep their percent escapes. */
  readonly url: string;
  readonly path: string;
  readonly segments: readonly string[];
  /** The segments without leading and trailing slashes. */
  readonly trimmedSegments: readonly string[];
  readonly #maxBody: number;
  /** The request that this one repeats with another method. */
  #original: MockRequest | undefined;
  #whole: MockRequest | undefined;
  #query: Fields | undefined;
  #cookies: Fields | undefined;
  #body: Body | undefined;
  #remembered: Map<unknown, unknown> | undefined;

  constructor(raw: RawRequest, maxBody: number) {
    const { url } = raw;
    const queryStart = url.indexOf('?');
    this.raw = raw;
    this.method = raw.method.toUpperCase();
    this.url = url;
    this.path = queryStart === -1 ? url : url.slice(0, queryStart);
    this.segments = splitPath(this.path);
    this.trimmedSegments = trimSlashes(this.segments);
    this.#maxBody = maxBody;
  }

  /** The same request with another method. The two share what they have parsed. */
  withMethod(method: string): MockRequest {
    const copy = new MockRequest({ ...this.raw, method }, this.#maxBody);
    copy.#original = this;
    return copy;
  }

  /** Another request, under the same limits. */
  rewritten(raw: RawRequest): MockRequest {
    return new MockRequest(raw, this.#maxBody);
  }

  /** What its client would put before another path to come in the same way. */
  baseUrl({ scheme, prefix }: Mount): string {
    return `${scheme}://${this.header('host')[0] ?? 'localhost'}${prefix}`;
  }

  /** One of its values or parts, as a request of its own. */
  nested(rawHeaders: readonly string[], body: Buffer): MockRequest {
    const part = this.rewritten({ method: this.method, url: this.url, rawHeaders, body });
    part.#whole = this.whole;
    return part;
  }

  /** The request that it is nested in, or itself. */
  get whole(): MockRequest {
    return this.#whole ?? this;
  }

  /** One value for each line of the header. */
  header(lowerCaseName: string): string[] {
    const { rawHeaders } = this.raw;
    const values: string[] = [];
    for (let index = 0; index < rawHeaders.length; index += 2) {
      const name = rawHeaders[index] as string;
      if (name.length !== lowerCaseName.length || name.toLowerCase() !== lowerCaseName) continue;
      values.push(fromWire(rawHeaders[index + 1] as string));
    }
    return values;
  }

  /** All headers, by their names in lower case. */
  get headers(): Fields {
    return headerFields(this.raw.rawHeaders);
  }

  get query(): Fields {
    this.#query ??= parseUrlEncoded(this.url.slice(this.path.length + 1));
    return this.#query;
  }

  get cookies(): Fields {
    this.#cookies ??= parseCookies(this.header('cookie'));
    return this.#cookies;
  }

  get body(): Body {
    this.#body ??=
      this.#original?.body ??
      new Body(
        this.raw.bodyTruncated ? CUT_SHORT : this.raw.body,
        this.header('content-type')[0] ?? '',
        this.#contentEncoding(),
        this.#maxBody,
      );
    return this.#body;
  }

  /** Some S3 clients say only in their signature's header that they frame the body. */
  #contentEncoding(): string {
    const declared = this.header('content-encoding').join();
    const isFramed = this.header('x-amz-content-sha256').some((value) => /^STREAMING-.*PAYLOAD/.test(value));
    return isFramed && !/aws-chunked/i.test(declared) ? `${declared},aws-chunked` : declared;
  }

  /** Keeps a costly result for as long as the request lives. It must not depend on the method. */
  remember<T>(key: unknown, compute: () => T): T {
    if (this.#original) return this.#original.remember(key, compute);
    this.#remembered ??= new Map();
    if (!this.#remembered.has(key)) this.#remembered.set(key, compute());
    return this.#remembered.get(key) as T;
  }
}
