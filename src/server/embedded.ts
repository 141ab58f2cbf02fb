// The entry point by which `startServer` runs a server inside another program.
import { configFromOptions } from './config/read-config.ts';
import { createLogger } from './log.ts';
import type { Plugin } from './plugins/types.ts';
import { listen, type RunningServer } from './server.ts';

type Options = Parameters<typeof configFromOptions>[0] & { plugins?: (Plugin | string)[]; recordHeaders?: unknown };

/** Takes the options of `startServer`. Returns the running server, and the token that its control calls need. */
export async function startEmbedded({
  plugins = [],
  basePort = 0,
  logLevel = 'silent',
  recordHeader,
  recordHeaders,
  ...options
}: Options): Promise<RunningServer & { token: string | undefined }> {
  const headers = recordHeader && recordHeaders ? [recordHeader, recordHeaders] : (recordHeader ?? recordHeaders);
  const config = configFromOptions({ ...options, basePort, logLevel, recordHeader: headers });
  // A flag's value is split at commas, but each item of this list is one path, which may contain them.
  if (Array.isArray(options.mocks)) config.mocks = options.mocks.filter(Boolean).map(String);
  return { ...(await listen(config, createLogger(config.logLevel), plugins)), token: config.token };
}
