import type { Json } from '../../lib/json/value.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { findCandidate } from '../../mocks/match.ts';
import type { Candidate, Mock } from '../../mocks/mock.ts';
import { LimitError } from '../../mocks/store.ts';
import { BodyTooLargeError } from '../../request/decompress.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { isProxiedTo } from '../../responses/upstream/replay.ts';
import type { Channel } from '../../state/channel.ts';
import { StateUnavailableError } from '../../state/state.ts';
import type { RecordingFolder } from './folder.ts';
import { NotRecordedError } from './not-recorded.ts';
import { digestOf, type LiveRequest, RecordedRequest } from './recorded-request.ts';
import { Redactor } from './redactor.ts';
import { type CapturedResponse, fingerprintOf, responseFor } from './response.ts';

/** A sequence is limited, since each new response compiles and writes all of it again. */
const MAX_RESPONSES = 1000;
const MAX_SEQUENCE_BYTES = 32 * 1024 * 1024;

function realHostWarning(rewritesUrls: boolean): string {
  const cure = rewritesUrls
    ? 'they cannot be rewritten in that type of body or in that spelling, so edit the recording, or replay through the proxy'
    : 'to lead them back here, use --rewrite-urls or the setting rewriteUrls';
  return `a recorded body holds URLs of the real host, and a client that follows one in a replay will call that host; ${cure}`;
}

function mergedRequestsWarning(locations: string[]): string {
  const where = [...locations.filter((location) => location.startsWith('request')), 'the credentials in their headers'];
  return (
    `two requests that differ only in what is redacted (${where.join(', ')}) got different answers, which a replay gives in order, ` +
    'whatever the value; to tell them apart, name the field in --record-keep, and a header in --record-header too'
  );
}

interface Recording {
  id: string;
  /** The locations of the redacted values. */
  redacted: string[];
  warnings: string[];
}

/** Turns the exchanges of one channel into mocks. */
export class Recorder {
  readonly #folder: RecordingFolder | undefined;
  readonly #channel: Channel;

  constructor(channel: Channel, folder: RecordingFolder | undefined) {
    this.#channel = channel;
    this.#folder = folder;
  }

  /** Resolves once the mock's file is written. If it rejects with `NotRecordedError`, nothing has changed. */
  async record(live: LiveRequest, received: CapturedResponse): Promise<Recording> {
    if (received.statusCode === 508) throw new NotRecordedError('it went round in a loop');
    const { scope, settings, request } = live;
    const { rewriteUrls = false } = settings;
    try {
      const redactor = new Redactor(request, settings);
      const recorded = new RecordedRequest(live, received, redactor);
      const options = { maxBytes: scope.compileOptions.maxBody, rewriteUrls };
      const { response, leadsToUpstream } = responseFor(received, request.method === 'HEAD', redactor, options);
      const isSameSequence = ({ mock }: Candidate): boolean => recorded.isRepeatOf(mock.sequence?.request);
      const id = findCandidate(scope, request, isSameSequence)?.mock.id ?? recorded.id;
      let mergesRequests = false;
      await this.#channel.state.record(scope, id, (earlier) => {
        const longer = this.#extend(live, id, earlier, recorded, response);
        const before = earlier?.sequence?.request?.unredacted;
        mergesRequests = longer !== undefined && before !== undefined && before !== recorded.digests.unredacted;
        return longer;
      });
      const redacted = [...redactor.state.locations];
      const warnings = mergesRequests ? [mergedRequestsWarning(redacted)] : [];
      // A client that uses the proxy comes back here under the real host's name.
      if (leadsToUpstream && !isProxiedTo(request, received.base)) warnings.push(realHostWarning(rewriteUrls));
      return { id, redacted, warnings };
    } catch (error) {
      if (error instanceof BodyTooLargeError)
        throw new NotRecordedError('the request is larger than --max-body once decompressed');
      const isRefusal =
        error instanceof ValidationError || error instanceof LimitError || error instanceof StateUnavailableError;
      throw isRefusal ? new NotRecordedError(error.message) : error;
    }
  }

  /** Returns the mock with the response appended, or `undefined` if the response repeats the mock's last one. */
  #extend(
    { scope, request }: LiveRequest,
    id: string,
    earlier: Mock | undefined,
    recorded: RecordedRequest,
    response: ResponseDefinition,
  ): Mock | undefined {
    const sequence = earlier?.sequence;
    const fingerprint = fingerprintOf(response);
    const digest = digestOf(fingerprint);
    if (sequence?.digest === digest) return undefined;
    const responses: ResponseDefinition[] = [];
    let bytes = fingerprint.length;
    if (earlier && sequence) {
      responses.push(...(earlier.definition.responses ?? [earlier.definition.response as ResponseDefinition]));
      bytes += sequence.bytes + sequence.repeats * sequence.lastBytes;
      if (responses.length + sequence.repeats >= MAX_RESPONSES || bytes > MAX_SEQUENCE_BYTES) {
        throw new NotRecordedError(`the sequence for this request is full, at ${MAX_RESPONSES} answers or 32 MiB`);
      }
      responses.push(...Array(sequence.repeats).fill(responses.at(-1)));
    }
    const varyNames = [...new Set([...(sequence?.request?.varyNames ?? []), ...recorded.digests.varyNames])];
    const matching = recorded.matchDefinition(varyNames);
    const definition =
      responses.length > 0 ? { ...matching, responses: [...responses, response] } : { ...matching, response };
    const digests = { ...recorded.digests, varyNames };
    const extended = { digest, lastBytes: fingerprint.length, repeats: 0, bytes, request: digests };
    const { mock } = scope.compile(id, definition as Json, { sequence: extended });
    if (!sequence && !mock.candidates[0]?.holdsGivenShape(request)) {
      throw new NotRecordedError('without its credentials, it would not match its own request');
    }
    scope.store.assertRoomFor([mock]);
    this.#folder?.write(mock);
    return mock;
  }
}
