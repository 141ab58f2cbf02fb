import { type HeaderLine, isNamed } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import type { PendingResponse } from '../delivery/pending-response.ts';
import { allowsBody, type Body, type MockResponse, sendsHead } from '../mock-response.ts';
import { BodyCache } from './body-cache.ts';
import { type Coding, parseAcceptEncoding } from './codings.ts';
import { CHECKSUM, listItems, withHeader, withListItem, withoutBody, withoutFields } from './fields.ts';
import { failedPrecondition, ifRangeHolds, requestHeader } from './preconditions.ts';
import { rangeResponse } from './ranges.ts';

const isEtag = isNamed('etag');

/** Stands in for a body that a response to HEAD announces but does not have, so its compressed length is unknown. */
const UNKNOWN_BODY: Body = { length: undefined, isChunked: true, pieces: () => [] };

/** A 206 already holds a part of some other body, so neither an ETag nor a coding can be derived from its own. */
export const canBeConditional = (statusCode: number): boolean => statusCode < 300 && statusCode !== 206;
export const canBeCompressed = (statusCode: number): boolean =>
  allowsBody(statusCode) && statusCode !== 205 && statusCode !== 206;

interface NegotiatorOptions {
  conditional: boolean;
  compress: boolean | Coding;
  /** A forwarded body can be read only once. */
  isForwarded: boolean;
  /** True if any ETag comes from the upstream, for which it stands for the uncompressed bytes. */
  weakensEtag: boolean;
}

interface Negotiated {
  response: MockResponse;
  /** The body before compression, if the response holds all of it in compressed form. */
  plainBody?: Body;
}

/**
 * Applies `conditional` and `compress` to the responses of one definition. This happens just before a response is sent,
 * so it also covers the changes that replays and plugins have made.
 */
export class Negotiator {
  readonly #options: NegotiatorOptions;
  /** Only the latest body is cached, which is enough for a static body or an unchanged file. */
  #cache: BodyCache | undefined;

  constructor(options: NegotiatorOptions) {
    this.#options = options;
  }

  get alwaysCompresses(): boolean {
    return typeof this.#options.compress === 'string';
  }

  async negotiate(made: MockResponse, request: MockRequest, pending: PendingResponse): Promise<Negotiated> {
    const { conditional, compress, isForwarded } = this.#options;
    let response = made.with({ negotiator: undefined });
    if (!sendsHead(response)) return { response };
    const cache = this.#cacheFor(made.body);
    const isConditional = conditional && canBeConditional(made.statusCode);
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    const offersRanges = isConditional && isRead && made.statusCode === 200 && allowsRanges(made);
    const range = offersRanges && request.method === 'GET' ? requestHeader(request, 'range') : '';
    const coding = this.#chooseCoding(made, request, range !== '');

    if (compress === true) response = varyingByEncoding(response);
    if (coding) response = this.#labelledAs(coding, response);
    if (offersRanges && !response.headers.some(isNamed('accept-ranges')))
      response = withHeader(response, ['Accept-Ranges', 'bytes']);
    if (isConditional && !response.headers.some(isEtag))
      response = withHeader(response, ['ETag', `"${await cache.fingerprint()}${coding ? `-${coding}` : ''}"`]);
    const failure = isConditional && isRead ? failedPrecondition(request, response.headers) : undefined;
    if (failure) return { response: withoutBody(response, failure) };

    let { body } = made;
    if (coding) body = lacksItsBody(made, pending) ? UNKNOWN_BODY : await cache.encoded(coding);
    const isRanged = range !== '' && ifRangeHolds(request, response.headers);
    if (isRanged || (made.delivery?.fault && !isForwarded)) body = await cache.withLength(body, pending);
    const whole = response.with({ body });
    response = isRanged ? rangeResponse(whole, range) : whole;
    return coding && response === whole ? { response, plainBody: made.body } : { response };
  }

  #cacheFor(body: Body): BodyCache {
    if (this.#options.isForwarded) return new BodyCache(body);
    if (!this.#cache?.holds(body)) this.#cache = new BodyCache(body);
    return this.#cache;
  }

  #chooseCoding(response: MockResponse, request: MockRequest, hasRange: boolean): Coding | undefined {
    const { compress } = this.#options;
    if (!compress || !canBeCompressed(response.statusCode)) return undefined;
    // An upstream or a plugin may have compressed the body already.
    const applied = listItems(response, 'content-encoding').filter((coding) => coding !== 'identity');
    if (compress !== true) return applied.at(-1) === compress ? undefined : compress;
    if (applied.length > 0) return undefined;
    const { best, allowsIdentity } = parseAcceptEncoding(requestHeader(request, 'accept-encoding'));
    if (!hasRange || !allowsIdentity) return best;
    // A part of a compressed body cannot be decoded, so only a client that names that body's ETag gets one.
    const isResuming = ['if-range', 'if-match'].some((name) => requestHeader(request, name).includes(`-${best}"`));
    return isResuming ? best : undefined;
  }

  /** Returns the response with the headers and trailers of its compressed form. */
  #labelledAs(coding: Coding, plain: MockResponse): MockResponse {
    const isEncoded = listItems(plain, 'content-encoding').some((applied) => applied !== 'identity');
    const stale = isEncoded ? /^content-length$/i : /^content-(?:length|encoding)$/i;
    const response = withListItem(withoutFields(plain, stale, CHECKSUM), 'Content-Encoding', coding);
    if (!this.#options.weakensEtag) return response;
    const weaken = (line: HeaderLine): HeaderLine => (isEtag(line) ? [line[0], line[1].replace(/^"/, 'W/"')] : line);
    return withoutFields(response.with({ headers: response.headers.map(weaken) }), /^accept-ranges$/i);
  }
}

const allowsRanges = (response: MockResponse): boolean => !listItems(response, 'accept-ranges').includes('none');

function varyingByEncoding(response: MockResponse): MockResponse {
  const isListed = listItems(response, 'vary').some((name) => name === 'accept-encoding' || name === '*');
  return isListed ? response : withListItem(response, 'Vary', 'Accept-Encoding');
}

/** An upstream's response to HEAD has a Content-Length and no body, and so may a mock that is written for HEAD. */
function lacksItsBody({ body, headers }: MockResponse, { writer }: PendingResponse): boolean {
  return writer.isHeadRequest && body.length === 0 && headers.some(isNamed('content-length'));
}
