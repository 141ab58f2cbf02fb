import type { IncomingMessage } from 'node:http';
import { createServer, type Server, type Socket } from 'node:net';
import { hostOf, withoutBrackets } from '../request/address.ts';
import type { Channel } from '../state/channel.ts';
import type { ControlPlane } from './control/control-plane.ts';
import { createListener, type Handler, KEEP_ALIVE, refuse } from './http/listener.ts';
import { Problem, sendProblem } from './http/problem.ts';
import { scopePrefixOf } from './http/scope-name.ts';
import { directTargetOf, proxiedTargetOf, type Target, targetOf, tunnelledTargetOf } from './http/target.ts';
import type { Warn } from './log.ts';
import type { DataPlane } from './pipeline/data-plane.ts';
import type { Authority } from './tls/authority.ts';
import { terminate } from './tls/terminate.ts';

/** Behind a port mapping, a client dials one of these, and not the address that its connection arrives on. */
const LOCAL_NAMES = ['localhost', '127.0.0.1', '::1'];

/** What is behind the ports of one channel. */
export interface ChannelRuntime {
  channel: Channel;
  data: DataPlane;
  control: ControlPlane;
  authority: Authority;
  warn: Warn;
}

/** Serves mocks alone. A request that names a whole URL is proxied, wherever it comes in. */
function mocksOnly({ data }: ChannelRuntime, find: (request: IncomingMessage) => Target | undefined): Handler {
  return (request, response, method) => {
    const target = request.url?.startsWith('/') ? find(request) : proxiedTargetOf(request);
    if (target) return data.handle(request, response, method, target);
    const cure = 'Ask for a path with a valid Host or, as of a proxy, for an http:// or https:// URL.';
    sendProblem(request, response, new Problem(400, `The request does not say what it is for. ${cure}`));
  };
}

function openTunnel(runtime: ChannelRuntime, { url = '' }: IncomingMessage, socket: Socket, head: Buffer): void {
  const [plainHost, secureHost] = [hostOf('http', url), hostOf('https', url)];
  if (!plainHost || !secureHost) {
    refuse(socket, new Problem(400, 'CONNECT takes a host and a port, such as api.example.com:443.'));
    return;
  }
  socket.write('HTTP/1.1 200 Connection Established\r\n\r\n');
  if (head.length > 0) socket.unshift(head);
  terminate(socket, {
    ...runtime,
    names: [withoutBrackets(secureHost.hostname)],
    secure: mocksOnly(runtime, (request) => tunnelledTargetOf(request, 'https', secureHost)),
    plain: mocksOnly(runtime, (request) => tunnelledTargetOf(request, 'http', plainHost)),
  });
}

/** Mocks under `/mock`, the control API, and the proxy. */
function channelListener(runtime: ChannelRuntime): Server {
  const { channel, data, control } = runtime;
  const proxy = mocksOnly(runtime, () => undefined);
  const handle: Handler = (request, response, method) => {
    const url = request.url as string;
    const prefix = scopePrefixOf(url);
    const target = targetOf(url, prefix);
    if (target) data.handle(request, response, method, target);
    else if (url.startsWith('/')) control(request, response, channel, prefix);
    else proxy(request, response, method);
  };
  return createListener(handle, (request, socket, head) => openTunnel(runtime, request, socket, head));
}

function directListener(runtime: ChannelRuntime): Server {
  return createListener(mocksOnly(runtime, (request) => directTargetOf(request, 'http')));
}

function tlsListener(runtime: ChannelRuntime): Server {
  const secure = mocksOnly(runtime, (request) => directTargetOf(request, 'https'));
  const plain: Handler = (request, response) =>
    sendProblem(request, response, new Problem(400, 'This port speaks TLS. Use https://, not http://.'));
  return createServer({ ...KEEP_ALIVE, noDelay: true }, (socket) => {
    const dialled = socket.localAddress?.replace(/^::ffff:(?=\d+\.)|%.*/, '') ?? '127.0.0.1';
    terminate(socket, { ...runtime, names: [...new Set([dialled, ...LOCAL_NAMES])], secure, plain });
  });
}

/** By the flag that starts each one's range of ports. */
export const LISTENERS = { basePort: channelListener, directPort: directListener, tlsPort: tlsListener };
