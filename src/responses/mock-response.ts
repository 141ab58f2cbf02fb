import type { Stats } from 'node:fs';
import { toWire } from '../lib/text/charset.ts';
import type { HeaderLine } from '../request/header-lines.ts';
import type { Fault } from './definition.ts';
import type { Negotiator } from './negotiation/negotiator.ts';

/** Node sends a string body in one write with the head. Past this size, copying the body costs more than that saves. */
const MAX_STRING_BODY = 16 * 1024;

/** Bytes as a buffer, or as a Latin-1 string with one character for each byte. */
export type Bytes = string | Buffer;

/** A body that is sent piece by piece. */
export interface StreamedBody {
  /** The length is unset if it is not known until the end. */
  readonly length: number | undefined;
  /** A chunked body announces no length, unless the mock or the client's version of HTTP requires one. */
  readonly isChunked: boolean;
  /** True if all pieces exist before the first is sent. */
  readonly isInMemory?: boolean;
  /** If the body is a whole file, this reads a part of it: from `start` up to, but not including, `end`. */
  readonly file?: { readonly stats: Stats; slice(start: number, end: number): Body };
  /** A number is a pause in milliseconds. A buffer may be overwritten once the next piece is asked for. */
  pieces(): Iterable<Buffer | number> | AsyncIterable<Buffer | number>;
}

export type Body = Bytes | StreamedBody;

/** How a response is delayed, throttled or broken. */
export interface Delivery {
  delayMs: number;
  bytesPerSecond: number | undefined;
  fault: Fault | undefined;
}

export interface ResponseFields {
  statusCode: number;
  statusMessage?: string | undefined;
  headers: readonly HeaderLine[];
  body: Body;
  /** The list is never empty. */
  trailers?: readonly HeaderLine[] | undefined;
  delivery?: Delivery | undefined;
  /** If this is set, it must adapt the response to the request before the response is sent. */
  negotiator?: Negotiator | undefined;
}

export const isStreamed = (body: Body): body is StreamedBody => typeof body !== 'string' && !Buffer.isBuffer(body);
export const allowsBody = (statusCode: number): boolean => statusCode !== 204 && statusCode !== 304;
export const sendsHead = ({ delivery }: MockResponse): boolean => (delivery?.fault ?? 'truncate') === 'truncate';
export const bufferOf = (bytes: Bytes): Buffer => (typeof bytes === 'string' ? Buffer.from(bytes, 'latin1') : bytes);
export const piecesOf = (body: Body): ReturnType<StreamedBody['pieces']> =>
  isStreamed(body) ? body.pieces() : [bufferOf(body)];

/** Converts text (as UTF-8) or a buffer to the form that is quickest to send. */
export function bytesOf(content: string | Buffer): Bytes {
  if (typeof content !== 'string') return content.length > MAX_STRING_BODY ? content : content.toString('latin1');
  return content.length > MAX_STRING_BODY ? Buffer.from(content) : toWire(content);
}

const addSize = (size: number, [name, value]: HeaderLine): number => size + name.length + value.length;

/** A response that is ready to be sent. A static mock has one for all its requests. */
export class MockResponse implements ResponseFields {
  readonly statusCode: number;
  readonly statusMessage: string | undefined;
  readonly headers: readonly HeaderLine[];
  readonly body: Body;
  readonly trailers: readonly HeaderLine[] | undefined;
  readonly delivery: Delivery | undefined;
  readonly negotiator: Negotiator | undefined;
  /** An immediate response has no delay, fault, stream or negotiator, so it is sent as it is, in one call. */
  readonly isImmediate: boolean;
  /** Roughly how many bytes of memory the response holds. */
  readonly size: number;
  /** The result of `prepareHead`, if the status and the headers were known at registration. */
  readonly preparedHead: string | undefined;

  constructor(
    { statusCode, statusMessage, headers, body, trailers, delivery, negotiator }: ResponseFields,
    preparedHead?: string,
  ) {
    this.statusCode = statusCode;
    this.statusMessage = statusMessage;
    this.headers = headers;
    this.body = allowsBody(statusCode) ? body : '';
    this.trailers = allowsBody(statusCode) ? trailers : undefined;
    this.delivery = delivery;
    this.negotiator = negotiator;
    this.isImmediate = delivery === undefined && negotiator === undefined && !isStreamed(this.body);
    this.size = headers.reduce(addSize, this.body.length ?? 0) + (trailers?.reduce(addSize, 0) ?? 0);
    this.preparedHead = allowsBody(statusCode) ? preparedHead : undefined;
  }

  with(changes: Partial<ResponseFields>): MockResponse {
    return new MockResponse({ ...this, ...changes });
  }
}
