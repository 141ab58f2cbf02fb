import type { ForwardOutcome } from '../../journal/outbound-calls.ts';
import { MAX_BODY_BYTES } from '../../journal/slot.ts';
import { toWire } from '../../lib/text/charset.ts';
import { type HttpUrl, parseHttpUrl } from '../../request/address.ts';
import { type HeaderLine, isNamed } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import { delayedFromNow } from '../../responses/delivery/send.ts';
import { compileForward, Forward, type ForwardPlan, type ResponseOverrides } from '../../responses/forward.ts';
import { bytesOf, MockResponse } from '../../responses/mock-response.ts';
import { PLAIN_TEXT_COMPILER } from '../../responses/template/texts.ts';
import { hasRewritableBody, rewriteBytes } from '../../responses/upstream/body.ts';
import { isProxiedTo } from '../../responses/upstream/replay.ts';
import { basePathOf, UrlMap } from '../../responses/upstream/url-map.ts';
import type { Scope } from '../../state/scope.ts';
import type { Outbound, OutboundRequest } from '../outbound.ts';
import { OutboundError } from '../outbound-error.ts';
import type { Recorder } from '../recording/recorder.ts';
import { fetchFinalResponse } from './attempts.ts';
import type { ForwardedExchange } from './forwarded-exchange.ts';
import { localHeaders, withLocalBody } from './localize.ts';
import { recordingObserver } from './recording-observer.ts';
import { type BodyObserver, relayedBody } from './relay.ts';
import { askingForPlainBody, endToEndHeaders, upstreamHeaders, upstreamUrl } from './upstream-request.ts';

const isAcceptEncoding = isNamed('accept-encoding');
/** An Alt-Svc header would make the client bypass this server. */
const isAltService = isNamed('alt-svc');

interface ForwarderOptions {
  outbound: Outbound;
  recorder: Recorder;
  maxBody: number;
}

const addressedTo = ({ raw: { address } }: MockRequest): HttpUrl | undefined => address && { ...address, target: '/' };

/** Forwards one channel's requests to upstreams, and records them in the mode `record`. */
export class Forwarder {
  readonly #options: ForwarderOptions;
  /** Caches the compiled forward for the latest `forwardTo` setting, which rarely changes. */
  #byMode: { forwardTo: string | null; forward: Forward } | undefined;

  constructor(options: ForwarderOptions) {
    this.#options = options;
  }

  /** Returns how the scope's mode forwards an unmatched request, or `undefined` if it does not or has no upstream. */
  forwardByMode({ settings: { mode, forwardTo } }: Scope, request: MockRequest): Forward | undefined {
    if (mode === 'mock' || (forwardTo === null && !request.raw.address)) return undefined;
    if (this.#byMode?.forwardTo !== forwardTo) {
      const plan = compileForward(forwardTo ?? true, '', PLAIN_TEXT_COMPILER, this.#options.outbound) as ForwardPlan;
      this.#byMode = { forwardTo, forward: new Forward(plan) };
    }
    return this.#byMode.forward;
  }

  /** Returns the upstream's base URL. Throws an `OutboundError` if there is none, or if it may not be called. */
  baseOf({ request, scope }: ForwardedExchange, { plan }: Forward): HttpUrl {
    const { forwardTo } = scope.settings;
    const base = plan.base ?? addressedTo(request) ?? (forwardTo === null ? undefined : parseHttpUrl(forwardTo));
    if (!base) {
      const cure = 'give "forward" a URL, set "forwardTo", or use this server as a proxy';
      throw new OutboundError(502, `it is addressed to this server itself; ${cure}`);
    }
    this.#options.outbound.assertAllowed(base);
    return base;
  }

  /** Forwards the request, and resolves to the response for the client once the upstream's head has arrived. */
  async forward(exchange: ForwardedExchange, forward: Forward): Promise<MockResponse> {
    const { request, pending, scope } = exchange;
    const { outbound, maxBody } = this.#options;
    const { plan, overrides } = forward;
    const { mode, cors, rewriteUrls = false } = scope.settings;
    const isRecording = exchange.mock === null && mode === 'record';
    const base = this.baseOf(exchange, forward);
    const observerOf = isRecording ? recordingObserver(exchange, this.#options) : undefined;
    const { url, stripped } = upstreamUrl(request, base, plan.stripPrefix);
    const headers = upstreamHeaders(request, overrides.negotiator?.alwaysCompresses ? askingForPlainBody(plan) : plan);
    const first: OutboundRequest = {
      url,
      method: request.method,
      headers: isRecording || rewriteUrls ? headers.map((line) => withReadableEncodings(line, rewriteUrls)) : headers,
      body: exchange.upload ?? request.raw.body,
      via: request.header('via').map(toWire),
      timeoutMs: plan.timeoutMs,
      insecure: plan.insecure,
    };
    const outcome: ForwardOutcome = { url: '', attempts: 0, statusCode: undefined };
    exchange.state.outboundCalls.forwarded = outcome;
    exchange.state.publish();
    const { call, response: upstream } = await fetchFinalResponse(first, { outbound, plan, pending, outcome });

    const { statusCode, statusMessage } = upstream;
    const isHead = request.method === 'HEAD';
    const lines = endToEndHeaders(upstream.headers).filter((line) => !isAltService(line));
    const urlsOf = (): UrlMap | undefined => {
      const wasRedirected = call.url !== url;
      if (isProxiedTo(request, base) && basePathOf(base) === stripped && !wasRedirected) return undefined;
      return new UrlMap({
        base,
        ownBase: toWire(request.baseUrl(exchange.target)) + stripped,
        from: call.url,
        wasRedirected,
      });
    };
    let bodyUrls: UrlMap | undefined;
    const journalBody = (whole: Buffer | undefined): undefined => {
      // Once the response has ended, its journal slot may belong to another request.
      if (!whole || !exchange.response || pending.taskIndex === -1) return;
      const body = bytesOf(bodyUrls ? rewriteBytes(whole, bodyUrls) : whole);
      exchange.state.recordResponse(exchange.response.with({ body }));
    };
    const observer: BodyObserver = observerOf?.({ statusCode, headers: lines, base, url }, journalBody) ?? {
      maxBytes: MAX_BODY_BYTES,
      onWhole: journalBody,
    };
    const relayed = relayedBody(upstream, isHead, pending, observer);
    const response = new MockResponse({
      statusCode,
      statusMessage: validStatusMessage(statusMessage),
      headers: localHeaders(lines, request, urlsOf, { cors, inAllHeaders: isRecording || rewriteUrls }),
      body: relayed instanceof Promise ? await relayed : relayed,
    });
    bodyUrls = rewriteUrls && !isHead && hasRewritableBody(response) ? urlsOf() : undefined;
    return withOverlay(bodyUrls ? await withLocalBody(response, bodyUrls, maxBody) : response, overrides, exchange);
  }
}

/**
 * Limits Accept-Encoding to what this server can decompress, or a recording could not be cleared of credentials. If
 * URLs are rewritten, it asks for no compression at all, so that the body can be streamed.
 */
function withReadableEncodings(line: HeaderLine, rewritesUrls: boolean): HeaderLine {
  if (!isAcceptEncoding(line)) return line;
  const known = line[1].split(',').filter((coding) => /^\s*(?:gzip|deflate|br|identity)\b/i.test(coding));
  return [line[0], (!rewritesUrls && known.join().trim()) || 'identity'];
}

const validStatusMessage = (statusMessage: string): string | undefined =>
  /^[ -~]+$/.test(statusMessage) ? statusMessage : undefined;

/** Applies the status, headers, trailers and options that a forwarding mock sets on top of the upstream's response. */
function withOverlay(
  response: MockResponse,
  { statusCode, statusMessage, headers, trailers, delivery, negotiator }: ResponseOverrides,
  { start }: ForwardedExchange,
): MockResponse {
  const keepsHead = statusCode === undefined && statusMessage === undefined && headers.length === 0;
  if (keepsHead && !trailers && !delivery && !negotiator) return response;
  const kept = response.headers.filter(([name]) => !headers.some(isNamed(name.toLowerCase())));
  return response.with({
    statusCode: statusCode ?? response.statusCode,
    statusMessage: statusMessage ?? (statusCode === undefined ? response.statusMessage : undefined),
    headers: [...kept, ...headers],
    trailers,
    negotiator,
    // A delay comes on top of the time that the upstream took.
    delivery: delivery && delayedFromNow(delivery, start),
  });
}
