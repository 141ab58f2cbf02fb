import type { IncomingMessage } from 'node:http';

// After a request that offers an upgrade, as Java's client does every time, Node's parser reports no error until it
// has read a whole head without one. A next request with an unknown method, or a broken one, would wait for ever.

interface Parser {
  onIncoming: () => number;
  execute(bytes: Buffer): unknown;
}

const PLAIN_REQUEST = Buffer.from('GET / HTTP/1.1\r\n\r\n');

/** Shows the parser a plain request, which nobody handles, just before the client's next one. */
export function forgetUpgradeOffer(request: IncomingMessage): void {
  const { socket } = request;
  socket.prependListener('data', function beforeParsing() {
    const { parser } = socket as { parser?: Parser | null };
    if (!request.complete || !parser) return;
    socket.off('data', beforeParsing);
    const { onIncoming } = parser;
    parser.onIncoming = () => 0;
    parser.execute(PLAIN_REQUEST);
    parser.onIncoming = onIncoming;
  });
}
