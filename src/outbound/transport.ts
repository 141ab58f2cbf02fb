import { isIP, type Socket } from 'node:net';
import type * as Undici from 'undici';
import { lazyPackage } from '../lib/lazy.ts';
import { ConnectionWatcher } from '../lib/private-apis/undici-connections.ts';
import { type HttpUrl, withoutBrackets } from '../request/address.ts';
import { OutboundError, outboundErrorOf } from './outbound-error.ts';

const undici = lazyPackage<typeof Undici>('undici');

const CONNECT_TIMEOUT_MS = 30_000;

/** The value of `--forward-proxy`. */
export interface OutboundProxy {
  origin: string;
  /** The value of Proxy-Authorization, if the proxy's URL has a user name. */
  authorization: string | undefined;
}

export interface TransportOptions {
  proxy: OutboundProxy | undefined;
  /** The certificate and key, as PEM, for the upstreams that ask for a client certificate. */
  clientCertificate: { cert: string; key: string } | undefined;
}

interface ConnectionOptions {
  /** If true, the upstream's certificate is not verified. */
  insecure: boolean;
  /** If true, no keep-alive connection may be used. */
  isFresh: boolean;
}

type Request = Omit<Undici.Dispatcher.DispatchOptions, 'path' | 'headers'> & { headers: string[] };
type Handler = Undici.Dispatcher.DispatchHandler;
type Connector = Undici.buildConnector.connector;

/**
 * Sends requests to upstreams, directly or through a proxy. Undici's own `ProxyAgent` is not used, since it merges
 * repeated headers.
 */
export class Transport {
  readonly #options: TransportOptions;
  readonly #watcher = new ConnectionWatcher();
  readonly #agents = new Map<number | 'tunnel', Undici.Agent>();

  constructor(options: TransportOptions) {
    this.#options = options;
  }

  dispatch(url: HttpUrl, request: Request, connection: ConnectionOptions, handler: Handler): void {
    const { proxy } = this.#options;
    if (!proxy || url.origin.startsWith('https:')) {
      this.#agent(connection, false).dispatch({ origin: url.origin, path: url.target, ...request }, handler);
      return;
    }
    // An http:// request goes to the proxy with its whole URL, since many proxies only allow tunnels to port 443.
    const hasHost = request.headers.some((name, index) => index % 2 === 0 && /^host$/i.test(name));
    const headers = [...(hasHost ? [] : ['Host', new URL(url.origin).host]), ...request.headers];
    if (proxy.authorization) headers.push('Proxy-Authorization', proxy.authorization);
    const options = { ...request, origin: proxy.origin, path: url.origin + url.target, headers };
    this.#agent(connection, true).dispatch({ ...options, ...serverNameOf(proxy) }, handler);
  }

  async close(): Promise<void> {
    this.#watcher.close();
    await Promise.all(Array.from(this.#agents.values(), (agent) => agent.destroy()));
  }

  #agent({ insecure, isFresh }: ConnectionOptions, isToProxy: boolean): Undici.Agent {
    const key = Number(insecure) + 2 * Number(isFresh) + 4 * Number(isToProxy);
    let agent = this.#agents.get(key);
    if (!agent) {
      const open = isToProxy ? this.#proxyConnector() : this.#upstreamConnector(insecure);
      const connect: Connector = (options, done) =>
        open(options, (...outcome) => {
          if (outcome[1]) this.#watcher.watch(outcome[1]);
          done(...outcome);
        });
      agent = new (undici().Agent)({ connect, maxHeaderSize: 64 * 1024, allowH2: false, pipelining: isFresh ? 0 : 1 });
      this.#agents.set(key, agent);
    }
    return agent;
  }

  #proxyConnector(): Connector {
    const connect = undici().buildConnector({ timeout: CONNECT_TIMEOUT_MS });
    return (options, done) =>
      connect(options, (...outcome) => (outcome[0] ? done(this.#proxyError(outcome[0]), null) : done(...outcome)));
  }

  #upstreamConnector(insecure: boolean): Connector {
    const { proxy, clientCertificate } = this.#options;
    const tls = { rejectUnauthorized: !insecure, ...clientCertificate };
    const connect = undici().buildConnector({ ...tls, timeout: CONNECT_TIMEOUT_MS });
    if (!proxy) return connect;
    return (options, done) => {
      const authority = options.port ? (options.host as string) : `${options.host}:443`;
      this.#openTunnel(proxy, authority).then(
        (httpSocket) => connect({ ...options, httpSocket }, done),
        (error) => done(this.#proxyError(error), null),
      );
    };
  }

  async #openTunnel(proxy: OutboundProxy, authority: string): Promise<Socket> {
    const { origin, authorization } = proxy;
    const headers = { host: authority, ...(authorization && { 'proxy-authorization': authorization }) };
    const request = { origin, path: authority, headers, ...serverNameOf(proxy) };
    const { socket, statusCode } = await this.#tunnelAgent().connect(request);
    if (statusCode >= 200 && statusCode < 300) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw proxyRefusal(proxy, authority, statusCode);
  }

  /** This agent's sockets are not watched, since the watcher would take bytes from the TLS that runs over them. */
  #tunnelAgent(): Undici.Agent {
    const agent = this.#agents.get('tunnel') ?? new (undici().Agent)({ headersTimeout: CONNECT_TIMEOUT_MS });
    this.#agents.set('tunnel', agent);
    return agent;
  }

  #proxyError(error: Error): OutboundError {
    return outboundErrorOf(`the proxy ${this.#options.proxy?.origin}`, error);
  }
}

/** Names the proxy for TLS. Undici would check its certificate against the Host header, which names the upstream. */
function serverNameOf({ origin }: OutboundProxy): { servername?: string } {
  const name = withoutBrackets(new URL(origin).hostname);
  return isIP(name) ? {} : { servername: name };
}

export function proxyRefusal({ origin }: OutboundProxy, upstream: string, statusCode: number): OutboundError {
  const cure = statusCode === 407 ? '; put a user name and a password that it accepts into --forward-proxy' : '';
  return new OutboundError(502, `the proxy ${origin} refused the call to ${upstream} with ${statusCode}${cure}`);
}
