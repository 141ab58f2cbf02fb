import { MockportClient } from './client.ts';
import { MockportError } from './errors.ts';
import { Transport } from './transport.ts';

export interface ConnectOptions {
  /** The server's `--token`. */
  token?: string | undefined;
  /** The limit for one call, on top of a verification's `waitMs`. The default is 10,000. */
  timeoutMs?: number | undefined;
  /** How long to wait for the server to come up. The default is 10,000. */
  readyMs?: number | undefined;
}

/** Waits for the server at this address, and gives a client for the channel there. A final `/mock` is left out. */
export function connect(url: string | URL, options: ConnectOptions = {}): Promise<MockportClient> {
  return connectTo(String(url), options, async () => {});
}

/** @internal */
export async function connectTo(
  url: string,
  options: ConnectOptions,
  afterClose: () => Promise<void>,
): Promise<MockportClient> {
  const { token, timeoutMs = 10_000, readyMs = 10_000, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined)
    throw new MockportError(`Unknown option "${stray}". The options are token, timeoutMs and readyMs.`);
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new MockportError(`${JSON.stringify(url)} is not an address such as http://localhost:8080.`);
  }
  const { origin, protocol, hostname, port, pathname } = new URL(url);
  const [, path, scope] = /^(.*?)(?:\/scope\/([^/]+))?(?:\/mock)?\/?$/.exec(pathname) ?? [];
  const transport = new Transport(token, timeoutMs);
  const close = (): Promise<void> => transport.close().then(afterClose);
  try {
    const { channels, current } = await transport.whenReady(origin + path, readyMs);
    // Behind a port mapping or a proxy, another channel's port could belong to quite another server.
    const isDirect = path === '' && channels.some((one) => one.name === current && one.port === Number(port || 80));
    const addresses = new Map(
      channels.map((one) => [one.name, isDirect ? `${protocol}//${hostname}:${one.port}` : undefined]),
    );
    const connection = { transport, channels: addresses.set(current, origin + path) };
    return new MockportClient(connection, current, scope === undefined ? null : decodeURIComponent(scope), close);
  } catch (error) {
    await close();
    throw error;
  }
}
