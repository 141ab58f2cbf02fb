import type { MockportClient } from './client/client.ts';
import { type ConnectOptions, connectTo } from './client/connect.ts';
import { importServer } from './import-server.ts';
import type { Plugin } from './server/plugins/types.ts';

/** The flags of the `mockport` command in camel case; see `mockport --help`. Environment variables are not read. */
export interface ServerOptions {
  /** The first channel's port; the other channels follow it. The default is 0, which gives each a free port. */
  basePort?: number;
  /** The number of channels, or their names. Each channel has its own port and mocks. The default is 1. */
  channels?: number | string[];
  host?: string;
  /** The first of a second range of ports, which serve the mocks with no `/mock` prefix and no control API. */
  directPort?: number;
  /** The first of a third range of ports, which are like the direct ports but use TLS. */
  tlsPort?: number;
  /** The PEM file of the CA that signs for TLS, with its private key in `caKey`. By default a CA is generated. */
  caCert?: string;
  caKey?: string;
  /** Files or folders of mocks to load at start-up, each as `path` or `channel=path`. */
  mocks?: string[];
  watch?: boolean;
  /** Skips imported entries that Mockport cannot reproduce, instead of failing. */
  skipUnsupported?: boolean;
  wiremockTemplates?: boolean;
  /** How sample values are generated for an OpenAPI description. The default is `plain`. */
  samples?: 'plain' | 'realistic';
  /** The folder from which the `file` bodies of mocks are read. */
  files?: string;
  /** The status of the response to a request that no mock matches. The default is 400. */
  unmatchedStatus?: number;
  cors?: boolean;
  mode?: 'mock' | 'forward' | 'record' | 'bypass';
  /** The base URL for the modes `forward`, `record` and `bypass`. Its host needs no `allowForward`. */
  forwardTo?: string;
  /** The hosts that the server may call, each as `host[:port]`, `*.example.com` or `*`. */
  allowForward?: string[];
  forwardProxy?: string;
  forwardCert?: string;
  forwardKey?: string;
  recordTo?: string;
  /** Fields that a recording never redacts, or `*` for all. */
  recordKeep?: string[];
  recordRedact?: string[];
  /** Request fields, by name or by JSONPath, for which a replay accepts any value. */
  recordIgnore?: string[];
  recordHeader?: string[];
  /** Request headers that tell recordings apart. This is an alias of `recordHeader`, named like the setting. */
  recordHeaders?: string[];
  rewriteUrls?: boolean;
  redisUrl?: string;
  redisPrefix?: string;
  /** Makes every random choice repeatable. */
  seed?: string | number;
  /** A secret that control calls must send as a Bearer token. The returned client sends it. */
  token?: string;
  /** The origins whose web pages may make control calls. */
  allowOrigin?: string[];
  /** Plugin objects, or the paths of files whose default export is a plugin. */
  plugins?: (Plugin | string)[];
  journalSize?: number;
  /** The size limit of a request body, in bytes or as text such as `64KiB`. The default is 16 MiB. */
  maxBody?: number | string;
  /** The default is `silent`. */
  logLevel?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';
}

/** Starts a server in this process, and returns a client for its first channel. Closing the client stops the server. */
export function startServer(options: ServerOptions = {}): Promise<MockportClient> {
  return startAndConnect(options, {});
}

/** @internal */
export async function startAndConnect(options: ServerOptions, client: ConnectOptions): Promise<MockportClient> {
  const { startEmbedded } = await importServer();
  const { channels, token, close } = await startEmbedded(options).catch((error) => {
    // Under Jest the server runs outside the test's sandbox, whose `Error` is another class.
    throw error instanceof Error ? error : new Error(error.message, { cause: error });
  });
  return connectTo(channels[0]?.url as string, { ...client, token }, close);
}
