import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer, type Http2ServerRequest, Http2ServerResponse, type OutgoingHttpHeaders } from 'node:http2';
import type { TLSSocket } from 'node:tls';
import { escapeBytes } from '../../lib/text/percent.ts';
import { isHopByHop, linesOf } from '../../request/header-lines.ts';
import type { Handler } from './listener.ts';
import { Problem } from './problem.ts';
import { MAX_HEAD_BYTES } from './request-line.ts';

// Makes the requests and responses of HTTP/2 pass for those of HTTP/1.1, so that one data plane serves both.

/** Node refuses a second line of many standard headers. These have no other way to be repeated, or are none of those. */
const MAY_REPEAT = /^(?:set-cookie|link|vary|via|warning|(?:www|proxy)-authenticate|x-(?!content-type-options).*)$/;

class Response extends Http2ServerResponse {
  /** Takes what HTTP/1.1 does, and drops the status text and the headers that HTTP/2 forbids. */
  override writeHead(statusCode: number, ...rest: unknown[]): this {
    if (statusCode > 599) throw new Problem(500, `HTTP/2 has no status ${statusCode}. Use one up to 599, or HTTP/1.1.`);
    const given = (rest.findLast((one) => typeof one === 'object') ?? {}) as string[] | OutgoingHttpHeaders;
    const headers: Record<string, string[]> = Object.create(null);
    for (const [written, value] of Array.isArray(given) ? linesOf(given) : Object.entries(given)) {
      const name = written.toLowerCase();
      if (name === 'proxy-authenticate' || !isHopByHop(name))
        headers[name] = [...(headers[name] ?? []), String(value).trim()];
    }
    // Node sends no body with it.
    if (statusCode === 205) delete headers['content-length'];
    for (const [name, values] of Object.entries(headers))
      this.setHeader(name, MAY_REPEAT.test(name) ? values : values.join(', '));
    return super.writeHead(statusCode);
  }

  /** Drops a body that the response cannot have, as HTTP/1.1 does. */
  override write(...args: unknown[]): boolean {
    if (!this.stream.writableEnded) return super.write(...(args as [Buffer]));
    const done = args.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  }
}

/** With a Host in place of the pseudo-headers, and the cookies on one line. */
function asHttp1({ rawHeaders, headers, authority, stream }: Http2ServerRequest): void {
  const lines = linesOf(rawHeaders).filter(([name]) => !/^(?::|host$|cookie$)/.test(name));
  if (headers.cookie !== undefined) lines.push(['cookie', headers.cookie]);
  rawHeaders.splice(0, rawHeaders.length, 'host', authority ?? '', ...lines.flat());
  headers.host = authority;
  // This is how the reader of a body learns that one follows. The journal has the raw headers, without it.
  if (!stream.endAfterHeaders && headers['content-length'] === undefined) headers['transfer-encoding'] = 'chunked';
}

export function serveHttp2(socket: TLSSocket, handle: Handler): void {
  const onRequest = (request: Http2ServerRequest, response: Http2ServerResponse): void => {
    asHttp1(request);
    request.url = escapeBytes(request.url ?? '');
    handle(request as unknown as IncomingMessage, response as unknown as ServerResponse, request.method);
  };
  const options = {
    Http2ServerResponse: Response as typeof Http2ServerResponse,
    // In megabytes. Past it a connection refuses new streams, and a few large bodies pass the default.
    maxSessionMemory: 1024,
    maxHeaderListPairs: 4096,
    maxSendHeaderBlockLength: 16 * MAX_HEAD_BYTES,
    settings: { maxHeaderListSize: MAX_HEAD_BYTES },
  };
  // `readBody` invites the body, once it is known to be welcome.
  const server = createServer(options, onRequest);
  for (const event of ['checkContinue', 'checkExpectation', 'connect']) server.on(event, onRequest);
  server.emit('connection', socket);
}
