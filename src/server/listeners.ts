import type { IncomingMessage } from 'node:http';
import { createServer, type Server, type Socket } from 'node:net';
import { hostOf, withoutBrackets } from '../request/address.ts';
import type { Channel } from '../state/channel.ts';
import type { ControlPlane } from './control/control-plane.ts';
import { isControlPath, noSuchRoute } from './control/not-found.ts';
import type { Http1Request } from './http/http1.ts';
import type { Handler, IncomingRequest } from './http/incoming.ts';
import { createListener, KEEP_ALIVE, refuse } from './http/listener.ts';
import { Problem, sendRefusal } from './http/problem.ts';
import { scopePrefixOf } from './http/scope-name.ts';
import {
  directTargetOf,
  mockUrlOf,
  mountedTarget,
  proxiedTargetOf,
  type Target,
  tunnelledTargetOf,
} from './http/target.ts';
import type { Warn } from './log.ts';
import type { Pipeline } from './pipeline/pipeline.ts';
import type { CertificateAuthority } from './tls/authority.ts';
import { terminate } from './tls/terminate.ts';

/** Behind a port mapping, a client dials one of these, and not the address that its connection arrives on. */
const LOCAL_NAMES = ['localhost', '127.0.0.1', '::1'];

/** Everything that the ports of one channel hand their requests to. */
export interface ChannelRuntime {
  channel: Channel;
  pipeline: Pipeline;
  control: ControlPlane;
  authority: CertificateAuthority;
  warn: Warn;
}

/** Returns a handler that serves only mocks. A request that names a whole URL is proxied, on whichever port. */
function mocksOnly(
  { pipeline }: Pick<ChannelRuntime, 'pipeline'>,
  findTarget: (request: IncomingRequest) => Target | undefined,
): Handler {
  return (request, writer) => {
    const target = request.url.startsWith('/') ? findTarget(request) : proxiedTargetOf(request);
    if (target) return pipeline(request, writer, target);
    const cure = 'Ask for a path with a valid Host or, as of a proxy, for an http:// or https:// URL.';
    sendRefusal(request, writer, new Problem(400, `The request does not say what it is for. ${cure}`).toResponse());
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

/** Creates the listener of a channel's own port, which serves mocks under `/mock`, the control API, and the proxy. */
function channelListener(runtime: ChannelRuntime): Server {
  const { channel, pipeline, control } = runtime;
  const proxy = mocksOnly(runtime, () => undefined);
  const handle: Handler<Http1Request> = (request, writer) => {
    const { method, url } = request;
    if (!url.startsWith('/')) return proxy(request, writer);
    const prefix = scopePrefixOf(url);
    const rest = prefix === '' ? url : url.slice(prefix.length);
    const mockUrl = mockUrlOf(rest);
    if (mockUrl !== undefined) pipeline(request, writer, mountedTarget(mockUrl, prefix));
    else if (isControlPath(rest, prefix)) control(request.body, request.response, channel, prefix);
    // The code under test has most likely lost the `/mock` of its base URL, which must not pass unnoticed.
    else pipeline(request, writer, { ...mountedTarget(rest, prefix), refusal: noSuchRoute(method, rest, prefix) });
  };
  return createListener(handle, (request, socket, head) => openTunnel(runtime, request, socket, head));
}

function directListener(runtime: ChannelRuntime): Server {
  return createListener(mocksOnly(runtime, (request) => directTargetOf(request, 'http')));
}

/** Creates the listener of a scope's own port. Whatever a request says, it is served in that scope. */
export function scopeListener(pipeline: Pipeline, scopeName: string | null): Server {
  const inScope: Pipeline = (request, writer, target) => pipeline(request, writer, { ...target, scopeName });
  return createListener(mocksOnly({ pipeline: inScope }, (request) => directTargetOf(request, 'http', '')));
}

function tlsListener(runtime: ChannelRuntime): Server {
  const secure = mocksOnly(runtime, (request) => directTargetOf(request, 'https'));
  const plain: Handler = (request, writer) =>
    sendRefusal(request, writer, new Problem(400, 'This port speaks TLS. Use https://, not http://.').toResponse());
  return createServer({ ...KEEP_ALIVE, noDelay: true }, (socket) => {
    const dialled = socket.localAddress?.replace(/^::ffff:(?=\d+\.)|%.*/, '') ?? '127.0.0.1';
    terminate(socket, { ...runtime, names: [...new Set([dialled, ...LOCAL_NAMES])], secure, plain });
  });
}

/** The listener for each kind of port, keyed by the flag that sets the first port of that kind. */
export const LISTENERS = { basePort: channelListener, directPort: directListener, tlsPort: tlsListener };
