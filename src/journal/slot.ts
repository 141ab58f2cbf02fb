import type { RawRequest } from '../request/request.ts';
import type { Fault } from '../responses/definition.ts';
import type { MockResponse } from '../responses/mock-response.ts';
import type { Capture } from '../rules/condition.ts';
import { readHead } from './encoding.ts';
import type { OutboundCalls } from './outbound-calls.ts';
import { newPage } from './pages.ts';

export const MAX_BODY_BYTES = 1024 * 1024;
export const NO_PAGE = newPage(0);

/** Says which mock, or what else, answered a request. */
export interface Match {
  mock: string | null;
  /** Distinguishes the mock from earlier and later ones with the same id. */
  serial: number;
  /** True if the request came in a named scope, and the mock belongs to the channel. */
  isInherited: boolean;
  /** Extracts the path's captures when someone reads the entry, so that serving does not have to. */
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

/** Everything in a journal entry except the request itself. */
interface EntryFields extends Match {
  id: number;
  /** The time of arrival, in milliseconds since 1970. */
  time: number;
  /** True until the match is known: the request is in a plugin's hook, or its body is still being forwarded. */
  isHeld: boolean;
  statusCode: number;
  fault: Fault | undefined;
  /** The response, unless the ring has dropped it. A streamed or very large body is left out. */
  response: MockResponse | undefined;
  isResponseTruncated: boolean;
  state: 'pending' | 'sent' | 'aborted';
  durationMs: number;
  outboundCalls: OutboundCalls | undefined;
}

export interface JournalEntry extends RawRequest, EntryFields {}

/** Returns a copy that stays valid after the journal has reused the entry's memory. */
export const detachedCopy = (entry: JournalEntry): JournalEntry => ({ ...entry, body: Buffer.from(entry.body) });

/** A linked list of one scope's slots, oldest first. `dropped` counts those that the ring had no room for. */
export interface Chain {
  first: Slot | undefined;
  last: Slot | undefined;
  dropped: number;
}

/**
 * The reusable storage for one journal entry. The request's bytes are in `page`, from `start` to `end`. A slot is in
 * two linked lists: the channel's `Ring`, by `older` and `newer`, and its scope's `Chain`, by `nextInChain`.
 */
export class Slot implements EntryFields {
  id = 0;
  time = Number.NaN;
  mock: EntryFields['mock'] = null;
  serial = 0;
  isInherited = false;
  capture: EntryFields['capture'] = undefined;
  answeredBy: EntryFields['answeredBy'] = undefined;
  isHeld = false;
  statusCode = 0;
  fault: EntryFields['fault'] = undefined;
  response: EntryFields['response'] = undefined;
  isResponseTruncated = false;
  state: EntryFields['state'] = 'pending';
  durationMs = Number.NaN;
  outboundCalls: EntryFields['outboundCalls'] = undefined;
  bodyTruncated = false;
  address: RawRequest['address'] = undefined;

  page = NO_PAGE;
  start = 0;
  bodyStart = 0;
  end = 0;
  responseBytes = 0;
  /** The chain is `undefined` if the slot is not in the journal, as after it has been dropped. */
  chain: Chain | undefined = undefined;
  nextInChain: Slot | undefined = undefined;
  older: Slot | undefined = undefined;
  newer: Slot | undefined = undefined;

  /** Unless `raw` is given, the body is a view of the page, and is only valid until the next request is recorded. */
  toEntry(raw: RawRequest = this.#read()): JournalEntry {
    const { id, time, mock, serial, isInherited, capture, answeredBy, isHeld, bodyTruncated, address } = this;
    const { statusCode, fault, response, isResponseTruncated, state, durationMs, outboundCalls } = this;
    const { method, url, rawHeaders } = raw;
    const request = { id, time, method, url, rawHeaders, body: raw.body.subarray(0, MAX_BODY_BYTES), bodyTruncated };
    const match = { mock, serial, isInherited, capture, answeredBy, isHeld };
    const rest = { statusCode, fault, response, isResponseTruncated, state, durationMs, outboundCalls, address };
    return Object.assign(request, match, rest);
  }

  #read(): RawRequest {
    const { bytes } = this.page;
    return { ...readHead(bytes, this.start, this.bodyStart), body: bytes.subarray(this.bodyStart, this.end) };
  }
}
