import type { RawRequest } from '../request/request.ts';
import type { Fault } from '../responses/definition.ts';
import type { MockResponse } from '../responses/mock-response.ts';
import type { Capture } from '../rules/condition.ts';
import { readHead } from './encoding.ts';
import type { OutboundCalls } from './outbound-calls.ts';
import { newPage } from './pages.ts';

export const MAX_BODY_BYTES = 1024 * 1024;
export const NO_PAGE = newPage(0);

/** Who took a request. */
export interface Match {
  mock: string | null;
  /** Tells the mock from others that had its id. */
  serial: number;
  /** The mock is the channel's, and the request a scope's. */
  isInherited: boolean;
  /** Finds the captures again when someone reads the entry, so that serving does not have to. */
  capture: Capture | undefined;
  /** What answered in place of a mock. */
  answeredBy: string | undefined;
}

export const UNMATCHED: Match = {
  mock: null,
  serial: 0,
  isInherited: false,
  capture: undefined,
  answeredBy: undefined,
};

export function isUnmatched({ mock, answeredBy, isHeld }: Match & { isHeld?: boolean }): boolean {
  return mock === null && answeredBy === undefined && !isHeld;
}

/** What became of a request. */
interface Outcome extends Match {
  id: number;
  /** In milliseconds since 1970. */
  time: number;
  /** It is in a plugin's request hook, or its body is still being passed on, so it cannot be judged yet. */
  isHeld: boolean;
  statusCode: number;
  fault: Fault | undefined;
  /** As much of it as there is room for. */
  answer: MockResponse | undefined;
  isAnswerCut: boolean;
  state: 'pending' | 'sent' | 'aborted';
  durationMs: number;
  outcomes: OutboundCalls | undefined;
}

export interface JournalEntry extends RawRequest, Outcome {}

/** A copy that stays good when the journal reuses its room. */
export const detachedCopy = (entry: JournalEntry): JournalEntry => ({ ...entry, body: Buffer.from(entry.body) });

/** The slots of one scope, oldest first. */
export interface Chain {
  first: Slot | undefined;
  last: Slot | undefined;
  dropped: number;
}

/** Holds one request after another. The request's own bytes are in a page. */
export class Slot implements Outcome {
  id = 0;
  time = Number.NaN;
  mock: Outcome['mock'] = null;
  serial = 0;
  isInherited = false;
  capture: Outcome['capture'] = undefined;
  answeredBy: Outcome['answeredBy'] = undefined;
  isHeld = false;
  statusCode = 0;
  fault: Outcome['fault'] = undefined;
  answer: Outcome['answer'] = undefined;
  isAnswerCut = false;
  state: Outcome['state'] = 'pending';
  durationMs = Number.NaN;
  outcomes: Outcome['outcomes'] = undefined;
  bodyTruncated = false;
  address: RawRequest['address'] = undefined;

  page = NO_PAGE;
  start = 0;
  bodyStart = 0;
  end = 0;
  answerBytes = 0;
  /** Unset once it has been dropped. */
  chain: Chain | undefined = undefined;
  nextInChain: Slot | undefined = undefined;
  older: Slot | undefined = undefined;
  newer: Slot | undefined = undefined;

  /** Unless `raw` is given, the body is a view of the page, and only good until the next request is recorded. */
  toEntry(raw: RawRequest = this.#read()): JournalEntry {
    const { id, time, mock, serial, isInherited, capture, answeredBy, isHeld, bodyTruncated, address } = this;
    const { statusCode, fault, answer, isAnswerCut, state, durationMs, outcomes } = this;
    const { method, url, rawHeaders } = raw;
    const request = { id, time, method, url, rawHeaders, body: raw.body.subarray(0, MAX_BODY_BYTES), bodyTruncated };
    const match = { mock, serial, isInherited, capture, answeredBy, isHeld };
    return Object.assign(request, match, {
      statusCode,
      fault,
      answer,
      isAnswerCut,
      state,
      durationMs,
      outcomes,
      address,
    });
  }

  #read(): RawRequest {
    const { bytes } = this.page;
    return { ...readHead(bytes, this.start, this.bodyStart), body: bytes.subarray(this.bodyStart, this.end) };
  }
}
