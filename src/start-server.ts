import type { MockportClient } from './client/client.ts';
import { connectTo } from './client/connect.ts';
import type { Plugin } from './server/plugins/types.ts';

/** The command's flags. Environment variables are not read. */
export interface ServerOptions {
  /** The default is 0, which gives each channel a free port. */
  basePort?: number;
  channels?: number | string[];
  host?: string;
  directPort?: number;
  tlsPort?: number;
  caCert?: string;
  caKey?: string;
  /** Each as `path` or `channel=path`. */
  mocks?: string[];
  watch?: boolean;
  skipUnsupported?: boolean;
  wiremockTemplates?: boolean;
  samples?: 'plain' | 'realistic';
  files?: string;
  unmatchedStatus?: number;
  cors?: boolean;
  mode?: 'mock' | 'forward' | 'record' | 'bypass';
  forwardTo?: string;
  allowForward?: string[];
  forwardProxy?: string;
  forwardCert?: string;
  forwardKey?: string;
  recordTo?: string;
  recordKeep?: string[];
  recordRedact?: string[];
  recordIgnore?: string[];
  recordHeader?: string[];
  /** The same as `recordHeader`, under the name of the setting. */
  recordHeaders?: string[];
  rewriteUrls?: boolean;
  redisUrl?: string;
  redisPrefix?: string;
  seed?: string | number;
  token?: string;
  allowOrigin?: string[];
  /** Plugins, or the paths of files that export one. */
  plugins?: (Plugin | string)[];
  journalSize?: number;
  /** In bytes, or such as `64KiB`. */
  maxBody?: number | string;
  /** The default is `silent`. */
  logLevel?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';
}

/** Runs a server in this process, and gives a client for its first channel. Closing that stops the server. */
export async function startServer({
  plugins = [],
  basePort = 0,
  logLevel = 'silent',
  recordHeaders,
  ...options
}: ServerOptions = {}): Promise<MockportClient> {
  // Loaded late, so that a program which only connects pays nothing for them.
  const [{ configOf }, { createLogger }, { listen }] = await Promise.all([
    import('./server/config/read-config.ts'),
    import('./server/log.ts'),
    import('./server/server.ts'),
  ]);
  const config = configOf({ recordHeader: recordHeaders, ...options, basePort, logLevel });
  const { channels, close } = await listen(config, createLogger(config.logLevel), plugins);
  return connectTo(channels[0]?.url as string, { token: config.token }, close);
}
