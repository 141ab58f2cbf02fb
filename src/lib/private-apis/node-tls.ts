import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';

/** Does for a TLS socket what a `tls.Server` would. The server makes these sockets itself, to serve inside tunnels. */
export function adoptTlsSocket(secure: TLSSocket, tcp: Socket): void {
  // Node can only reset the TCP socket itself.
  secure.resetAndDestroy = () => {
    tcp.resetAndDestroy();
    return secure.destroy();
  };
  // A failed handshake is only reported by this event.
  secure.on('_tlsError', () => secure.destroy());
  // HTTP/2 does not start until this flag is cleared.
  secure.once('secure', () => Object.assign(secure, { secureConnecting: false }));
}
