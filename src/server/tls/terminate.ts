import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { adoptTlsSocket } from '../../lib/private-apis/node-tls.ts';
import { clip } from '../../lib/text/quote.ts';
import type { Handler } from '../http/incoming.ts';
import { createListener } from '../http/listener.ts';
import type { Warn } from '../log.ts';
import type { CertificateAuthority } from './authority.ts';

const TLS_HANDSHAKE = 0x16;

export interface Termination {
  authority: CertificateAuthority;
  warn: Warn;
  /** The certificate's names for a client that sends no server name, as when it dials an IP address. */
  names: readonly string[];
  secure: Handler;
  plain: Handler;
}

/** Serves a connection with or without TLS, as its first byte shows. It gets its own server, to hold its handler. */
export function terminate(socket: Socket, termination: Termination): void {
  socket.on('error', () => socket.destroy());
  socket.once('readable', () => {
    const start: Buffer | null = socket.read();
    if (start === null) return void socket.destroy();
    socket.unshift(start);
    if (start[0] === TLS_HANDSHAKE) {
      handshake(socket, termination).catch((error) => {
        termination.warn(`no certificate could be made: ${error.message}`, () => ({}));
        socket.destroy();
      });
      return;
    }
    createListener(termination.plain).emit('connection', socket);
    socket.resume();
  });
}

async function handshake(socket: Socket, { authority, warn, names, secure: handle }: Termination): Promise<void> {
  const [secureContext, { serveHttp2 }] = await Promise.all([authority.contextFor(names), import('../http/http2.ts')]);
  if (socket.destroyed) return;
  let [host = ''] = names;
  const secure = new TLSSocket(socket, {
    isServer: true,
    secureContext,
    ALPNProtocols: ['h2', 'http/1.1', 'http/1.0'],
    SNICallback(name, done) {
      host = name.toLowerCase().replace(/\.$/, '');
      if (!/^[\w.-]{1,253}$/.test(host)) done(null, secureContext);
      else authority.contextFor([host]).then((context) => done(null, context), done);
    },
  });
  adoptTlsSocket(secure, socket);
  const onFailure = (): void =>
    warn('a TLS handshake failed; does the client trust the CA of GET /api/ca.pem?', () => ({ host: clip(host) }));
  secure.on('error', () => secure.destroy());
  secure.once('close', onFailure).once('secure', () => {
    secure.off('close', onFailure);
    if (secure.alpnProtocol === 'h2') serveHttp2(secure, handle);
    else createListener(handle).emit('connection', secure);
  });
}
