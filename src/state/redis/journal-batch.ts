// How the journal is written in Redis: each batch adds a page of lines, and the answers that they refer to.
import type { OutboundCalls } from '../../journal/outbound-calls.ts';
import { isCut } from '../../journal/ring.ts';
import { type JournalEntry, MAX_BODY_BYTES } from '../../journal/slot.ts';
import type { HeaderLine } from '../../request/header-lines.ts';
import type { Params, RawRequest } from '../../request/request.ts';
import { isStreamed, MockResponse } from '../../responses/mock-response.ts';
import type { Blob } from './connection.ts';

/** What has become of a request so far. */
export interface StoredOutcome
  extends Partial<Pick<JournalEntry, 'answeredBy' | 'fault' | 'statusCode' | 'state' | 'durationMs'>> {
  /** The id and the stamp of its mock. */
  mock?: string | undefined;
  stamp?: string | undefined;
  params?: Params | undefined;
  isHeld?: boolean | undefined;
  /** A place among the page's answers. */
  answer?: number | undefined;
  outcomes?: OutboundCalls | undefined;
}

type StoredRequest = Omit<RawRequest, 'body'> & { bodyLength: number };

/** A request's first line has the request, and takes the next id. Later ones have that id. */
export interface Line {
  scope: number;
  time: number;
  id?: number | undefined;
  request?: StoredRequest | undefined;
  fate?: StoredOutcome;
  /** Its fate is the next of the page's picks. If that is null, no mock was taken, and the line is void. */
  isClaim?: true;
  /** In place of all that: the ids that were deleted from the scope's journal. */
  forgets?: number[] | 'all';
}

/** The page's answers. Each has a place among the lists of headers, and the length of its body, or `CUT`. */
interface Heads {
  headers: (readonly HeaderLine[])[];
  answers: [headers: number, length: number][];
}

const CUT = -1;

export class JournalBatch {
  /** Roughly. */
  bytes = 0;
  readonly #lines: Line[] = [];
  readonly #bodies: Buffer[] = [];
  readonly #places = new Map<MockResponse, number>();
  readonly #heads: Heads = { headers: [], answers: [] };
  /** One character for each byte. */
  #answerBodies = '';

  /** `raw` is given for a request's first line. */
  add(line: Line, raw: RawRequest | undefined): void {
    this.#lines.push(line);
    if (!raw) return;
    const { method, url, rawHeaders, address } = raw;
    const bodyLength = Math.min(raw.body.length, MAX_BODY_BYTES);
    line.request = { method, url, rawHeaders, address, bodyLength, bodyTruncated: isCut(raw) };
    if (bodyLength > 0) this.#bodies.push(raw.body.subarray(0, bodyLength));
    this.bytes += rawHeaders.reduce((bytes, { length }) => bytes + length, url.length + bodyLength);
  }

  /** A static mock's answer is written once for all its requests. */
  placeOf(answer: MockResponse): number {
    const known = this.#places.get(answer);
    if (known !== undefined) return known;
    const { headers, body } = answer;
    const heads = this.#heads;
    const whole = isStreamed(body) || body.length > MAX_BODY_BYTES ? undefined : body;
    if (whole) this.#answerBodies += typeof whole === 'string' ? whole : whole.toString('latin1');
    this.bytes += whole?.length ?? 0;
    // Mocks with the same headers share one list.
    if (heads.headers.at(-1) !== headers) heads.headers.push(headers);
    this.#places.set(answer, heads.answers.length);
    return heads.answers.push([heads.headers.length - 1, whole?.length ?? CUT]) - 1;
  }

  blobs(): Blob[] {
    const heads = this.#places.size > 0 ? JSON.stringify(this.#heads) : '';
    return [JSON.stringify(this.#lines), Buffer.concat(this.#bodies), heads, Buffer.from(this.#answerBodies, 'latin1')];
  }
}

/** As Redis gives it: its id, then its fields and values in turn. */
export type StreamEntry = [id: Buffer, fields: Buffer[]];

export const numberOf = ([id]: StreamEntry): number => Number.parseInt(String(id), 10);
export const valuesOf = ([, fields]: StreamEntry): Buffer[] => fields.filter((_, index) => index % 2 === 1);

export interface KeptAnswer {
  answer: MockResponse;
  isCut: boolean;
}

/** A line with its references resolved. */
export interface Reading extends Pick<Line, 'scope' | 'time' | 'forgets'> {
  id: number;
  raw: RawRequest | undefined;
  fate: StoredOutcome;
  /** Answers are dropped sooner than requests. */
  kept: KeptAnswer | undefined;
}

function readAnswers(entry: StreamEntry): KeptAnswer[] {
  const [heads, bodies] = valuesOf(entry) as [Buffer, Buffer];
  let end = 0;
  const { headers, answers } = JSON.parse(String(heads)) as Heads;
  return answers.map(([place, length]) => {
    const start = end;
    end += Math.max(length, 0);
    const body = bodies.toString('latin1', start, end);
    return {
      answer: new MockResponse({ statusCode: 200, headers: headers[place] ?? [], body }),
      isCut: length === CUT,
    };
  });
}

export function* readJournalBatch(page: StreamEntry, itsAnswers: StreamEntry | undefined): Generator<Reading> {
  const [firstId, lines, picked, bodies] = valuesOf(page) as [Buffer, Buffer, Buffer, Buffer];
  const answers = itsAnswers ? readAnswers(itsAnswers) : [];
  const picks = (JSON.parse(String(picked)) as (StoredOutcome | null)[]).values();
  let [nextId, end] = [Number(String(firstId)), 0];
  for (const { scope, time, id = 0, request, isClaim, forgets, fate: only = {} } of JSON.parse(
    String(lines),
  ) as Line[]) {
    const start = end;
    end += request?.bodyLength ?? 0;
    const fate = isClaim ? picks.next().value : only;
    if (!fate) continue;
    const raw = request && Object.assign(request, { body: bodies.subarray(start, end) });
    yield {
      scope,
      time,
      id: raw ? nextId++ : id,
      raw,
      fate,
      kept: answers[fate.answer ?? -1],
      ...(forgets && { forgets }),
    };
  }
}
