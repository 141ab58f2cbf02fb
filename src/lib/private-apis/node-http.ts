// The private parts of node:http that the server uses. docs/architecture.md says what each buys.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/**
 * Sends a whole HTTP/1.1 response that is already joined into one string, which spares Node checking and joining the
 * head again. Returns false, with nothing sent, if Node no longer keeps the joined head in `_header`.
 */
export function sendJoined(response: ServerResponse, message: string): boolean {
  (response as ServerResponse & { _header: string })._header = message;
  if (!response.headersSent) return false;
  response.end();
  return true;
}

/** Returns the response that is being sent on a socket, if any. */
export function responseOn(socket: Duplex): ServerResponse | undefined {
  return (socket as { _httpMessage?: ServerResponse | null })._httpMessage ?? undefined;
}

interface Parser {
  onIncoming: () => number;
  execute?(bytes: Buffer): unknown;
}

const PLAIN_REQUEST = Buffer.from('GET / HTTP/1.1\r\n\r\n');

/**
 * After a request that offers an upgrade, as every request of Java's client does, Node's parser reports no error until
 * it has read a request without one. A malformed request that followed would hang. So this feeds the parser a plain
 * request, which nobody handles, just before the client's next one.
 */
export function forgetUpgradeOffer(request: IncomingMessage): void {
  const socket: Socket & { parser?: Parser | null } = request.socket;
  socket.prependListener('data', function beforeParsing() {
    const { parser } = socket;
    if (!request.complete || !parser?.execute) return;
    socket.off('data', beforeParsing);
    const { onIncoming } = parser;
    parser.onIncoming = () => 0;
    parser.execute(PLAIN_REQUEST);
    parser.onIncoming = onIncoming;
  });
}
