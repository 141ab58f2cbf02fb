import { isIP, type Socket } from 'node:net';
import type * as Undici from 'undici';
import { lazyPackage } from '../lib/lazy.ts';
import { ConnectionWatcher } from '../lib/private-apis/undici-connections.ts';
import { type HttpUrl, withoutBrackets } from '../request/address.ts';
import { failureOf, OutboundFailure } from './failure.ts';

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
  /** Both as PEM. It is shown to the upstreams that ask for one. */
  clientCertificate: { cert: string; key: string } | undefined;
}

export interface ConnectionNeeds {
  /** Any certificate is accepted from the upstream. */
  insecure: boolean;
  /** No kept connection may be used. */
  isFresh: boolean;
}

type Request = Omit<Undici.Dispatcher.DispatchOptions, 'path' | 'headers'> & { headers: string[] };

/**
 * Carries requests to upstreams, directly or through a proxy. Undici's own `ProxyAgent` is not used, since it merges
 * repeated headers.
 */
export class Transport {
  readonly #options: TransportOptions;
  readonly #watcher = new ConnectionWatcher();
  readonly #agents = new Map<number | 'tunnel', Undici.Agent>();

  constructor(options: TransportOptions) {
    this.#options = options;
  }

  dispatch(url: HttpUrl, request: Request, needs: ConnectionNeeds, handler: Undici.Dispatcher.DispatchHandler): void {
    const { proxy } = this.#options;
    if (!proxy || url.origin.startsWith('https:')) {
      this.#agent(needs, false).dispatch({ origin: url.origin, path: url.target, ...request }, handler);
      return;
    }
    // A proxy gets a plain request with its whole URL, since many allow tunnels to port 443 alone.
    const hasHost = request.headers.some((name, index) => index % 2 === 0 && /^host$/i.test(name));
    const headers = [...(hasHost ? [] : ['Host', new URL(url.origin).host]), ...request.headers];
    if (proxy.authorization) headers.push('Proxy-Authorization', proxy.authorization);
    const options = { ...request, origin: proxy.origin, path: url.origin + url.target, headers };
    this.#agent(needs, true).dispatch({ ...options, ...serverNameOf(proxy) }, handler);
  }

  async close(): Promise<void> {
    this.#watcher.close();
    await Promise.all(Array.from(this.#agents.values(), (agent) => agent.destroy()));
  }

  #agent({ insecure, isFresh }: ConnectionNeeds, isToProxy: boolean): Undici.Agent {
    const key = Number(insecure) + 2 * Number(isFresh) + 4 * Number(isToProxy);
    let agent = this.#agents.get(key);
    if (!agent) {
      const open = isToProxy ? this.#proxyConnector() : this.#upstreamConnector(insecure);
      const connect: Undici.buildConnector.connector = (options, done) =>
        open(options, (...outcome) => {
          if (outcome[1]) this.#watcher.watch(outcome[1]);
          done(...outcome);
        });
      agent = new (undici().Agent)({ connect, maxHeaderSize: 64 * 1024, allowH2: false, pipelining: isFresh ? 0 : 1 });
      this.#agents.set(key, agent);
    }
    return agent;
  }

  #proxyConnector(): Undici.buildConnector.connector {
    const connect = undici().buildConnector({ timeout: CONNECT_TIMEOUT_MS });
    return (options, done) =>
      connect(options, (...outcome) => (outcome[0] ? done(this.#proxyFailure(outcome[0]), null) : done(...outcome)));
  }

  #upstreamConnector(insecure: boolean): Undici.buildConnector.connector {
    const { proxy, clientCertificate } = this.#options;
    const tls = { rejectUnauthorized: !insecure, ...clientCertificate };
    const connect = undici().buildConnector({ ...tls, timeout: CONNECT_TIMEOUT_MS });
    if (!proxy) return connect;
    return (options, done) => {
      const authority = options.port ? (options.host as string) : `${options.host}:443`;
      this.#openTunnel(proxy, authority).then(
        (httpSocket) => connect({ ...options, httpSocket }, done),
        (error) => done(this.#proxyFailure(error), null),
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

  /** Its sockets are not watched, since the watcher would take bytes from the TLS that runs over them. */
  #tunnelAgent(): Undici.Agent {
    const agent = this.#agents.get('tunnel') ?? new (undici().Agent)({ headersTimeout: CONNECT_TIMEOUT_MS });
    this.#agents.set('tunnel', agent);
    return agent;
  }

  #proxyFailure(error: Error): OutboundFailure {
    return failureOf(`the proxy ${this.#options.proxy?.origin}`, error);
  }
}

/** Undici would check a proxy's certificate against the Host header, which names the upstream. */
function serverNameOf({ origin }: OutboundProxy): { servername?: string } {
  const name = withoutBrackets(new URL(origin).hostname);
  return isIP(name) ? {} : { servername: name };
}

export function proxyRefusal({ origin }: OutboundProxy, upstream: string, statusCode: number): OutboundFailure {
  const cure = statusCode === 407 ? '; put a user name and a password that it accepts into --forward-proxy' : '';
  return new OutboundFailure(502, `the proxy ${origin} refused the call to ${upstream} with ${statusCode}${cure}`);
}
