import { channelUrlsOf } from './address.ts';
import { MockportClient } from './client.ts';
import { MockportError } from './errors.ts';
import { ReplyFunctions } from './reply-functions.ts';
import { Transport } from './transport.ts';

export interface ConnectOptions {
  /** The token that the server was started with (`--token`). */
  token?: string | undefined;
  /** The timeout of one call to the server. A verification's `waitMs` is added to it. The default is 10,000. */
  timeoutMs?: number | undefined;
  /** How long to wait for the server to become ready. The default is 10,000. */
  readyMs?: number | undefined;
}

/** Waits until the server at this URL is ready, and returns a client for that channel. A final `/mock` is ignored. */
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
  const [unknownKey] = Object.keys(unknown);
  if (unknownKey !== undefined)
    throw new MockportError(`Unknown option "${unknownKey}". The options are token, timeoutMs and readyMs.`);
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new MockportError(`${JSON.stringify(url)} is not an address such as http://localhost:8080.`);
  }
  const { origin, pathname } = new URL(url);
  const [, path, scope] = /^(.*?)(?:\/scope\/([^/]+))?(?:\/mock)?\/?$/.exec(pathname) ?? [];
  const transport = new Transport(token, timeoutMs);
  const replyFunctions = new ReplyFunctions(transport);
  const close = async (): Promise<void> => {
    replyFunctions.stopAll();
    await transport.close();
    await afterClose();
    replyFunctions.rethrow();
  };
  try {
    const list = await transport.whenReady(origin + path, readyMs);
    const connection = { transport, replyFunctions, channels: channelUrlsOf(list, origin + path) };
    return new MockportClient(connection, list.current, scope === undefined ? null : decodeURIComponent(scope), close);
  } catch (error) {
    await close();
    throw error;
  }
}
