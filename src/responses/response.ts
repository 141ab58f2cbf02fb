import type { ServerResponse } from 'node:http';
import { compact, interner } from '../intern.ts';
import { toWire } from '../text/charset.ts';
import type { ResponseDefinition } from './definition.ts';
import { compileHeaders, type HeaderLine, isNamed } from './headers.ts';

/** Node sends a string in one write with the head. Past this size, copying it costs more than that saves. */
const JOINED_WITH_HEAD = 16 * 1024;

const sharedHeaders = interner<string[]>();
const isLength = isNamed('content-length');
const isChunking = isNamed('transfer-encoding');

/** A response that is encoded once, at registration. */
export class StaticResponse {
  readonly statusCode: number;
  /** Names and values in turn. */
  readonly #headers: string[];
  readonly #headersForHead: string[];
  /** HTTP/1.0 has no chunks. */
  readonly #headersUnchunked: string[];
  readonly #body: string | Buffer;

  constructor({ statusCode = 200, headers, content }: ResponseDefinition, pointer: string) {
    const written = compileHeaders(headers, `${pointer}/headers`);
    const hasBody = statusCode !== 204 && statusCode !== 304;
    const bytes = toWire(hasBody ? (content ?? '') : '');
    const lines = written.filter((line) => !isLength(line) && !isChunking(line));
    if (bytes !== '' && !lines.some(isNamed('content-type'))) lines.push(['Content-Type', 'text/plain; charset=utf-8']);

    const declared = written.find((line) => isLength(line) && /^\d{1,15}$/.test(line[1]));
    const measured: HeaderLine = [declared?.[0] ?? 'Content-Length', String(bytes.length)];
    const chunking = hasBody ? written.find(isChunking) : undefined;
    // The length goes last, since Node re-encodes a Content-Disposition that follows it.
    const endingIn = (framing: HeaderLine | undefined): string[] => {
      const all = [...lines, framing ?? []].flat();
      return sharedHeaders(all.join('\n'), () => compact(all));
    };

    this.statusCode = statusCode;
    this.#headersUnchunked = endingIn(hasBody ? measured : undefined);
    this.#headers = chunking ? endingIn(chunking) : this.#headersUnchunked;
    this.#headersForHead = declared && statusCode !== 204 ? endingIn(declared) : this.#headersUnchunked;
    this.#body = bytes.length > JOINED_WITH_HEAD ? Buffer.from(bytes, 'latin1') : bytes;
  }

  send(response: ServerResponse): void {
    const { method, httpVersionMinor } = response.req;
    const headers = httpVersionMinor === 0 ? this.#headersUnchunked : this.#headers;
    response.writeHead(this.statusCode, method === 'HEAD' ? this.#headersForHead : headers);
    response.end(this.#body, 'latin1');
  }
}
