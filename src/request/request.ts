import { fromWire } from '../lib/text/charset.ts';
import type { Address, Scheme } from './address.ts';
import { Body } from './body.ts';
import { type Fields, headerFields, parseCookies, parseUrlEncoded } from './fields.ts';
import { splitPath, trimSlashes } from './path.ts';
import { Unreadable } from './unreadable.ts';

/** A request as it was received. Its strings have one character per byte, as Node provides them. */
export interface RawRequest {
  readonly method: string;
  /** The path after `/mock`, with its leading slash, followed by the query. The text is all ASCII. */
  readonly url: string;
  /** Header names and values, alternating. */
  readonly rawHeaders: readonly string[];
  readonly body: Buffer;
  /** True if `body` is only the start of what was sent. */
  readonly bodyTruncated?: boolean;
  /** The host that the request was meant for, or `undefined` if it was meant for this server itself. */
  readonly address?: Address | undefined;
  /** `scheme` and `socket` are only known while the request is being served. */
  readonly scheme?: Scheme;
  readonly socket?: { readonly remoteAddress?: string | undefined };
}

/** The scheme and path prefix through which a request reached this server. */
export interface Mount {
  readonly scheme: Scheme;
  /** The text before the request's own path, such as `/mock`. */
  readonly prefix: string;
}

/** The captures of a path. A name that is captured more than once has a list. */
export type Params = Readonly<Record<string, string | string[]>>;

export const NO_PARAMS: Params = Object.freeze(Object.create(null));

export const NO_BODY: Buffer = Buffer.alloc(0);

const TRUNCATED_BODY = new Unreadable('a body of which the journal keeps only the start', true);

/** The view of a request that rules use. Everything but the path is parsed on first use. */
export class MockRequest {
  readonly raw: RawRequest;
  /** The method in upper case. */
  readonly method: string;
  /** `url` and `path` keep their percent escapes, while the segments are decoded. */
  readonly url: string;
  readonly path: string;
  readonly segments: readonly string[];
  /** The segments without the empty ones that leading and trailing slashes produce. */
  readonly trimmedSegments: readonly string[];
  readonly #maxBody: number;
  /** The request that `withMethod` copied to make this one. */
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

  /** Returns a copy with another method. The copy shares this request's parsed body and cached results. */
  withMethod(method: string): MockRequest {
    const copy = new MockRequest({ ...this.raw, method }, this.#maxBody);
    copy.#original = this;
    return copy;
  }

  /** Returns a view of another raw request, with the same limit on the body's size. */
  rewritten(raw: RawRequest): MockRequest {
    return new MockRequest(raw, this.#maxBody);
  }

  /** Returns the URL that this request's client would put before another path to reach this server the same way. */
  baseUrl({ scheme, prefix }: Mount): string {
    return `${scheme}://${this.header('host')[0] ?? 'localhost'}${prefix}`;
  }

  /** Wraps one value or multipart part of this request as a request of its own, so that rules can test it. */
  nested(rawHeaders: readonly string[], body: Buffer): MockRequest {
    const part = this.rewritten({ method: this.method, url: this.url, rawHeaders, body });
    part.#whole = this.whole;
    return part;
  }

  /** The outermost request that this one is nested in, or else this request itself. */
  get whole(): MockRequest {
    return this.#whole ?? this;
  }

  /** Returns one value for each line of the header. */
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
        this.raw.bodyTruncated ? TRUNCATED_BODY : this.raw.body,
        this.header('content-type')[0] ?? '',
        this.#contentEncoding(),
        this.#maxBody,
      );
    return this.#body;
  }

  /** Some S3 clients use `aws-chunked` but only say so in the `x-amz-content-sha256` header. */
  #contentEncoding(): string {
    const declared = this.header('content-encoding').join();
    const isFramed = this.header('x-amz-content-sha256').some((value) => /^STREAMING-.*PAYLOAD/.test(value));
    return isFramed && !/aws-chunked/i.test(declared) ? `${declared},aws-chunked` : declared;
  }

  /** Caches a costly result for the life of the request. The result must not depend on the method. */
  remember<T>(key: unknown, compute: () => T): T {
    if (this.#original) return this.#original.remember(key, compute);
    this.#remembered ??= new Map();
    if (!this.#remembered.has(key)) this.#remembered.set(key, compute());
    return this.#remembered.get(key) as T;
  }
}
