import { createHash } from 'node:crypto';
import { bodyRules, headRules } from '../formats/exact-request.ts';
import { canonicalJson, type Json } from '../json/value.ts';
import type { Channel } from '../mocks/channel.ts';
import type { MockDefinition } from '../mocks/definition.ts';
import type { Mock } from '../mocks/mock.ts';
import type { Scope } from '../mocks/scope.ts';
import { Unavailable } from '../mocks/state.ts';
import { TooMany } from '../mocks/store.ts';
import { BodyTooLarge } from '../request/decompress.ts';
import type { MockRequest } from '../request/request.ts';
import type { ResponseDefinition } from '../responses/definition.ts';
import { Invalid } from '../schema/invalid.ts';
import { censorOf } from './censor.ts';
import type { RecordingFolder } from './folder.ts';
import { NotRecorded } from './not-recorded.ts';
import { Redactor } from './redactor.ts';
import { essenceOf, type RealAnswer, responseFor } from './response.ts';

/** Each new answer compiles and writes its whole sequence again. */
const MAX_ANSWERS = 1000;
const MAX_SEQUENCE_BYTES = 32 * 1024 * 1024;

/** One exchange, cleared of its credentials. */
interface Take {
  id: string;
  request: MockRequest;
  matching: MockDefinition;
  response: ResponseDefinition;
}

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The same request gets the same id in every run, and no two get one file name, in any letter case. */
function idOf({ method, segments }: MockRequest, identity: Json): string {
  const words = `${method} ${segments.join(' ')}`.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const hash = digestOf(canonicalJson(identity));
  return `${words.join('-').slice(0, 60) || 'request'}-${hash.slice(0, 12)}`;
}

/** Turns the exchanges of one channel into mocks. */
export class Recorder {
  readonly #folder: RecordingFolder | undefined;
  readonly #channel: Channel;

  constructor(channel: Channel, folder: RecordingFolder | undefined) {
    this.#channel = channel;
    this.#folder = folder;
  }

  /** Gives the mock's id, once its file is written. Fails with `NotRecorded`, and then nothing has changed. */
  async record(scope: Scope, request: MockRequest, origin: string | undefined, answer: RealAnswer): Promise<string> {
    if (answer.statusCode === 508) throw new NotRecorded('it went round in a loop');
    try {
      const redactor = new Redactor(request);
      const censor = censorOf(redactor);
      const matchRule = {
        type: 'allOf',
        rules: [...headRules(request, answer.statusCode, censor), ...bodyRules(request, censor)],
      };
      const response = responseFor(answer, request.method === 'HEAD', redactor, scope.toolkit.maxBody);
      // One mock serves both schemes.
      const id = idOf(request, [scope.name, origin?.replace(/^\w+/, '') ?? null, matchRule]);
      const take = { id, request, matching: { ...(origin && { origin }), matchRule }, response };
      await this.#channel.state.record(scope, id, (earlier) => this.#extend(scope, earlier, take));
      return id;
    } catch (error) {
      if (error instanceof BodyTooLarge)
        throw new NotRecorded('the request is larger than --max-body once decompressed');
      const isRefusal = error instanceof Invalid || error instanceof TooMany || error instanceof Unavailable;
      throw isRefusal ? new NotRecorded(error.message) : error;
    }
  }

  #extend(scope: Scope, earlier: Mock | undefined, { id, request, matching, response }: Take): Mock | undefined {
    const sequence = earlier?.sequence;
    const essence = essenceOf(response);
    const digest = digestOf(essence);
    if (sequence?.digest === digest) return undefined;
    const responses: ResponseDefinition[] = [];
    let bytes = essence.length;
    if (earlier && sequence) {
      responses.push(...(earlier.definition.responses ?? [earlier.definition.response as ResponseDefinition]));
      bytes += sequence.bytes + sequence.repeats * sequence.lastBytes;
      if (responses.length + sequence.repeats >= MAX_ANSWERS || bytes > MAX_SEQUENCE_BYTES) {
        throw new NotRecorded(`the sequence for this request is full, at ${MAX_ANSWERS} answers or 32 MiB`);
      }
      responses.push(...Array(sequence.repeats).fill(responses.at(-1)));
    }
    const definition =
      responses.length > 0 ? { ...matching, responses: [...responses, response] } : { ...matching, response };
    const { mock } = scope.compile(id, definition as Json, {
      sequence: { digest, lastBytes: essence.length, repeats: 0, bytes },
    });
    if (!sequence && !mock.candidates[0]?.holdsGivenShape(request)) {
      throw new NotRecorded('without its credentials, it would not match its own request');
    }
    scope.store.assertRoomFor([mock]);
    this.#folder?.write(mock);
    return mock;
  }
}
