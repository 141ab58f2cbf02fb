import { performance } from 'node:perf_hooks';
import { finalReply } from '../../forward/attempts.ts';
import { OutboundFailure } from '../../forward/failure.ts';
import type { Call, Outbound } from '../../forward/outbound.ts';
import type { ForwardOutcome } from '../../forward/outcome.ts';
import { relayedBody, type Witness } from '../../forward/relay.ts';
import { endToEnd, Mapping, upstreamHeaders } from '../../forward/rewrite.ts';
import { MAX_BODY_BYTES } from '../../journal/slot.ts';
import type { Scope } from '../../mocks/scope.ts';
import type { Recorder } from '../../recording/recorder.ts';
import { BASE_URL } from '../../recording/response.ts';
import { type HttpUrl, parseHttpUrl } from '../../request/address.ts';
import { type HeaderLine, isNamed } from '../../request/header-lines.ts';
import type { MockRequest } from '../../request/request.ts';
import { Answer } from '../../responses/answer.ts';
import { compileForward, Forward, type ForwardPlan, type Overlay } from '../../responses/forward.ts';
import { PLAIN_TEXTS } from '../../responses/template/texts.ts';
import { toWire } from '../../text/charset.ts';
import type { Exchange } from './exchange.ts';
import { recordingWitness } from './recording-witness.ts';

const isLocation = isNamed('location');
const isAcceptEncoding = isNamed('accept-encoding');
/** It would lead the client round this server. */
const isAltService = isNamed('alt-svc');

export interface ForwarderOptions {
  outbound: Outbound;
  recorder: Recorder;
  maxBody: number;
}

const addressedTo = ({ sent: { address } }: MockRequest): HttpUrl | undefined => address && { ...address, target: '/' };

/** Gets the answers of real hosts, for one channel. */
export class Forwarder {
  readonly #options: ForwarderOptions;
  readonly #warn: (exchange: Exchange, message: string) => void;
  /** What the modes do, by `forwardTo`. Few are ever set, so only the last is kept. */
  #byMode: { forwardTo: string | null; forward: Forward } | undefined;

  constructor(options: ForwarderOptions, warn: (exchange: Exchange, message: string) => void) {
    this.#options = options;
    this.#warn = warn;
  }

  /** What the mode makes of a request that no mock takes. `undefined` if it is not forwarded, or has nowhere to go. */
  forwardByMode({ settings: { mode, forwardTo } }: Scope, request: MockRequest): Forward | undefined {
    if (mode === 'mock' || (forwardTo === null && !request.sent.address)) return undefined;
    if (this.#byMode?.forwardTo !== forwardTo) {
      const plan = compileForward(forwardTo ?? true, '', PLAIN_TEXTS, this.#options.outbound) as ForwardPlan;
      this.#byMode = { forwardTo, forward: new Forward(plan) };
    }
    return this.#byMode.forward;
  }

  /** Throws an `OutboundFailure` unless there is a base URL for the request that may be called. */
  baseOf({ request, scope }: Exchange, { plan }: Forward): HttpUrl {
    const { forwardTo } = scope.settings;
    const base = plan.base ?? addressedTo(request) ?? (forwardTo === null ? undefined : parseHttpUrl(forwardTo));
    if (!base) {
      const cure = 'give "forward" a URL, set "forwardTo", or use this server as a proxy';
      throw new OutboundFailure(502, `it is addressed to this server itself; ${cure}`);
    }
    this.#options.outbound.assertAllowed(base);
    return base;
  }

  /** Resolves when the upstream's head has come. */
  async answer(exchange: Exchange, forward: Forward): Promise<Answer> {
    const { request, flight, scope } = exchange;
    const { outbound } = this.#options;
    const { plan, overlay } = forward;
    const isRecording = exchange.mock === null && scope.settings.mode === 'record';
    const witnessOf = isRecording
      ? recordingWitness(exchange, this.#options, (message) => this.#warn(exchange, message))
      : undefined;
    const mapping = new Mapping(request, this.baseOf(exchange, forward), plan.stripPrefix);
    const headers = upstreamHeaders(request, plan);
    const first: Call = {
      url: mapping.url,
      method: request.method,
      headers: isRecording ? headers.map(withReadableEncodings) : headers,
      body: exchange.upload ?? request.sent.body,
      via: request.header('via').map(toWire),
      timeoutMs: plan.timeoutMs,
      insecure: plan.insecure,
    };
    const outcome: ForwardOutcome = { url: '', attempts: 0, statusCode: undefined };
    exchange.outcomes.forwarded = outcome;
    exchange.announce();
    const { call, reply } = await finalReply(first, { outbound, plan, flight, outcome });

    const { statusCode, statusMessage } = reply;
    const lines = endToEnd(reply.headers).filter((line) => !isAltService(line));
    const under = (baseUrl: () => string): HeaderLine[] =>
      lines.map((line) => (isLocation(line) ? [line[0], mapping.locationFor(line[1], call.url, baseUrl())] : line));
    const witness: Witness = witnessOf?.({ statusCode, headers: under(() => BASE_URL) }) ?? {
      maxBytes: MAX_BODY_BYTES,
      onWhole: (whole) => void (whole && exchange.noteBody(whole)),
    };
    const relayed = relayedBody(reply, request.method === 'HEAD', flight, witness);
    const body = relayed instanceof Promise ? await relayed : relayed;
    const own = under(() => toWire(request.baseUrl(exchange.target)));
    return overlaid(
      new Answer({ statusCode, statusMessage: sendable(statusMessage), headers: own, body }),
      overlay,
      exchange,
    );
  }
}

/** A body that cannot be decompressed could not be cleared of credentials. */
function withReadableEncodings(line: HeaderLine): HeaderLine {
  if (!isAcceptEncoding(line)) return line;
  const known = line[1].split(',').filter((coding) => /^\s*(?:gzip|deflate|br|identity)\b/i.test(coding));
  return [line[0], known.join().trim() || 'identity'];
}

const sendable = (statusMessage: string): string | undefined =>
  /^[ -~]+$/.test(statusMessage) ? statusMessage : undefined;

function overlaid(
  answer: Answer,
  { statusCode, statusMessage, headers, delivery }: Overlay,
  { start }: Exchange,
): Answer {
  if (statusCode === undefined && statusMessage === undefined && headers.length === 0 && !delivery) return answer;
  const kept = answer.headers.filter(([name]) => !headers.some(isNamed(name.toLowerCase())));
  return answer.with({
    statusCode: statusCode ?? answer.statusCode,
    statusMessage: statusMessage ?? (statusCode === undefined ? answer.statusMessage : undefined),
    headers: [...kept, ...headers],
    // A delay comes on top of the time that the upstream took.
    delivery: delivery && { ...delivery, delayMs: delivery.delayMs + performance.now() - start },
  });
}
