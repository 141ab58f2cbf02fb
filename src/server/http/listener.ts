import { createServer, type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import { forgetUpgradeOffer } from '../../lib/private-apis/node-http.ts';
import { Http1Request, Http1Writer } from './http1.ts';
import type { Handler } from './incoming.ts';
import { LINGER_MS, PROBLEM_TYPE, Problem } from './problem.ts';
import { afterResponses, reparseRequest, restoreMethod } from './reparse.ts';
import { MAX_HEAD_BYTES, type ParseError } from './request-line.ts';

type ConnectHandler = (request: IncomingMessage, socket: Socket, head: Buffer) => void;

export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 60_000 };

const refuseTunnel: ConnectHandler = (_request, socket) =>
  refuse(socket, new Problem(400, "This port opens no tunnels. The proxy is on the channel's own port."));

/** Creates an HTTP/1 server that accepts whatever real clients send. */
export function createListener(handle: Handler<Http1Request>, onConnect = refuseTunnel): Server {
  const onRequest = (request: IncomingMessage, response: ServerResponse): void => {
    if (request.headers.upgrade !== undefined) forgetUpgradeOffer(request);
    handle(new Http1Request(response, restoreMethod(request, response)), new Http1Writer(response));
  };
  // There are no timeouts: closing an idle connection races with a client's pool, and a client may sit at a breakpoint.
  // TCP keep-alive finds the peers that are gone.
  const timeouts = { keepAliveTimeout: 0, headersTimeout: 0, requestTimeout: 0 };
  const options = { ...timeouts, ...KEEP_ALIVE, maxHeaderSize: MAX_HEAD_BYTES };
  const server = createServer(options, onRequest);
  // Node would silently drop the headers past its default count.
  server.maxHeadersCount = 0;

  // A parser that has failed reports an error for every later packet too, and only the first is handled.
  const failed = new WeakSet<Duplex>();
  server.on('clientError', (error: ParseError, socket) => {
    if (!error.code?.startsWith('HPE_')) return void socket.destroy();
    if (failed.has(socket)) return;
    failed.add(socket);
    if (!reparseRequest(server, socket, error)) refuse(socket, problemOf(error));
  });
  // `readBody` sends `100 Continue` itself, once it knows that the body is within the limit.
  server.on('checkContinue', onRequest).on('checkExpectation', onRequest);
  server.on('connect', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    afterResponses(socket, () => onConnect(request, socket as Socket, head));
  });
  return server;
}

function problemOf({ code, reason, rawPacket }: ParseError): Problem {
  if (code === 'HPE_HEADER_OVERFLOW') return new Problem(431, 'The request line and headers are larger than 64 KiB.');
  if (rawPacket?.[0] === 0x16) return new Problem(400, 'This port speaks plain HTTP. Use http://, not https://.');
  return new Problem(400, `The request is not valid HTTP/1.1: ${reason ?? code}.`);
}

/** Sends a problem on a bare socket. It keeps reading for a while, since closing with unread data resets the socket. */
export function refuse(socket: Duplex, { status, document }: Problem): void {
  afterResponses(socket, () => {
    const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: ${PROBLEM_TYPE}`;
    if (socket.writable) socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(document)}\r\n\r\n${document}`);
    const timer = setTimeout(() => socket.destroy(), LINGER_MS);
    socket.once('close', () => clearTimeout(timer)).resume();
  });
}
