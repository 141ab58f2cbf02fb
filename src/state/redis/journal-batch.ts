// The journal's format in Redis. Each batch adds one entry with its records to the stream `requests`, and one with
// their responses to the stream `answers`. Released versions have stored the JSON of `StoredOutcome`, `StoredRequest`,
// `JournalRecord` and `StoredHeads`, so no member of those may be renamed, and neither may a key or a hash field.
import type { OutboundCalls } from '../../journal/outbound-calls.ts';
import { isBodyTruncated } from '../../journal/ring.ts';
import { type JournalEntry, MAX_BODY_BYTES } from '../../journal/slot.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { Params, RawRequest } from '../../request/request.ts';
import { isStreamed, MockResponse } from '../../responses/mock-response.ts';
import type { Blob } from './connection.ts';

/** What has happened to a request so far. The member names are stored in Redis and must not change. */
export interface StoredOutcome
  extends Partial<Pick<JournalEntry, 'answeredBy' | 'fault' | 'statusCode' | 'state' | 'durationMs'>> {
  /** The id and the stamp of the mock that matched. */
  mock?: string | undefined;
  stamp?: string | undefined;
  params?: Params | undefined;
  isHeld?: boolean | undefined;
  /** The index of the response among those of the same batch. */
  answer?: number | undefined;
  /** The request's forward and webhooks. */
  outcomes?: OutboundCalls | undefined;
  /** Set for a deferred response. A request whose wait has failed loses its match. */
  deferral?: 'waiting' | 'ended' | 'failed';
}

type StoredRequest = Omit<RawRequest, 'body'> & { bodyLength: number };

/**
 * One event in the journal. A request's first record has `request`, and takes the next id. Its later records carry that
 * id. The member names are stored in Redis and must not change.
 */
interface JournalRecord {
  scope: number;
  time: number;
  id?: number | undefined;
  request?: StoredRequest | undefined;
  /** The request's outcome so far. */
  fate?: StoredOutcome;
  /** If set, the outcome is the next item of the batch's `picks`. Null there means no claim, and voids the record. */
  isClaim?: true;
  /** If set, the record only deletes the requests with these ids from the scope's journal. */
  forgets?: number[] | 'all';
}

/** A batch's responses, each as an index into `headers` and a body length or `TRUNCATED`. The names are stored. */
interface StoredHeads {
  headers: (readonly HeaderLine[])[];
  answers: [headers: number, length: number][];
}

const TRUNCATED = -1;

/** Collects the records and responses of one batch, and serializes them for `batch.lua`. */
export class JournalBatch {
  /** The approximate size of the batch. */
  bytes = 0;
  readonly #records: JournalRecord[] = [];
  readonly #bodies: Buffer[] = [];
  readonly #responseIndexes = new Map<MockResponse, number>();
  readonly #heads: StoredHeads = { headers: [], answers: [] };
  /** The response bodies, joined, with one character for each byte. */
  #responseBodies = '';

  /** `raw` is only given for a request's first record. */
  add(record: JournalRecord, raw: RawRequest | undefined): void {
    this.#records.push(record);
    if (!raw) return;
    const { method, url, rawHeaders, address } = raw;
    const bodyLength = Math.min(raw.body.length, MAX_BODY_BYTES);
    record.request = { method, url, rawHeaders, address, bodyLength, bodyTruncated: isBodyTruncated(raw) };
    if (bodyLength > 0) this.#bodies.push(raw.body.subarray(0, bodyLength));
    this.bytes += rawHeaders.reduce((bytes, { length }) => bytes + length, url.length + bodyLength);
  }

  /** Adds a response, and returns its index. A static mock's response is stored once for all its requests. */
  addResponse(response: MockResponse): number {
    const known = this.#responseIndexes.get(response);
    if (known !== undefined) return known;
    const { headers, body } = response;
    const heads = this.#heads;
    const whole = isStreamed(body) || body.length > MAX_BODY_BYTES ? undefined : body;
    if (whole) this.#responseBodies += typeof whole === 'string' ? whole : whole.toString('latin1');
    this.bytes += whole?.length ?? 0;
    // Mocks with the same headers share one list.
    if (heads.headers.at(-1) !== headers) heads.headers.push(headers);
    this.#responseIndexes.set(response, heads.answers.length);
    return heads.answers.push([heads.headers.length - 1, whole?.length ?? TRUNCATED]) - 1;
  }

  blobs(): Blob[] {
    const heads = this.#responseIndexes.size > 0 ? JSON.stringify(this.#heads) : '';
    const responseBodies = Buffer.from(this.#responseBodies, 'latin1');
    return [JSON.stringify(this.#records), Buffer.concat(this.#bodies), heads, responseBodies];
  }
}

/** A stream entry as Redis returns it: its id, and then its fields and values in turn. */
export type StreamEntry = [id: Buffer, fields: Buffer[]];

export const numberOf = ([id]: StreamEntry): number => Number.parseInt(String(id), 10);
export const valuesOf = ([, fields]: StreamEntry): Buffer[] => fields.filter((_, index) => index % 2 === 1);

interface StoredResponse {
  response: MockResponse;
  isTruncated: boolean;
}

/** A record with its id, request, outcome and response looked up. */
export interface ResolvedRecord extends Pick<JournalRecord, 'scope' | 'time'> {
  id: number;
  raw: RawRequest | undefined;
  outcome: StoredOutcome;
  /** The response may be missing, since Redis drops responses sooner than requests. */
  stored: StoredResponse | undefined;
  deletedIds: JournalRecord['forgets'];
}

function readResponses(entry: StreamEntry): StoredResponse[] {
  const [heads, bodies] = valuesOf(entry) as [Buffer, Buffer];
  let end = 0;
  const { headers, answers } = JSON.parse(String(heads)) as StoredHeads;
  return answers.map(([index, length]) => {
    const start = end;
    end += Math.max(length, 0);
    const body = bodies.toString('latin1', start, end);
    const response = new MockResponse({ statusCode: 200, headers: headers[index] ?? [], body });
    return { response, isTruncated: length === TRUNCATED };
  });
}

/** Parses one batch from its entries in the streams `requests` and `answers`. */
export function* readJournalBatch(batch: StreamEntry, answers: StreamEntry | undefined): Generator<ResolvedRecord> {
  const [firstId, json, picks, bodies] = valuesOf(batch) as [Buffer, Buffer, Buffer, Buffer];
  const responses = answers ? readResponses(answers) : [];
  const claimOutcomes = (JSON.parse(String(picks)) as (StoredOutcome | null)[]).values();
  const records = JSON.parse(String(json)) as JournalRecord[];
  let [nextId, end] = [Number(String(firstId)), 0];
  for (const { scope, time, id = 0, request, isClaim, forgets: deletedIds, fate = {} } of records) {
    const start = end;
    end += request?.bodyLength ?? 0;
    const outcome = isClaim ? claimOutcomes.next().value : fate;
    if (!outcome) continue;
    const raw = request && Object.assign(request, { body: bodies.subarray(start, end) });
    yield { scope, time, id: raw ? nextId++ : id, raw, outcome, stored: responses[outcome.answer ?? -1], deletedIds };
  }
}
