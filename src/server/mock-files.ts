import { existsSync } from 'node:fs';
import type { Logger } from 'pino';
import { type CompileResult, describeFinding, type Finding } from '../formats/files/compile.ts';
import { MockFileSet } from '../formats/files/mock-file-set.ts';
import { watch } from '../formats/files/watch.ts';
import { plural, quote } from '../lib/text/quote.ts';
import type { Channel } from '../state/channel.ts';
import type { Config } from './config/flags.ts';
import { StartError } from './config/start-error.ts';

const MAX_LOGGED = 20;

/** Returns a channel's paths from `--mocks [channel=]path`. A path that names no channel belongs to the first. */
function pathsFor(channel: string, { mocks = [], channels }: Config): string[] {
  return mocks.flatMap((item) => {
    const [, name, path = ''] = /^([^=/\\]+)=(.+)$/s.exec(item) ?? [];
    if (name !== undefined && channels.includes(name)) return name === channel ? path : [];
    if (name === undefined || existsSync(item)) return channel === channels[0] ? item : [];
    throw new StartError(`--mocks names the channel ${quote(name)}, but the channels are ${channels.join(', ')}`);
  });
}

function describeSome(findings: Finding[]): string[] {
  const more = findings.length - MAX_LOGGED;
  return [
    ...findings.slice(0, MAX_LOGGED).map(describeFinding),
    ...(more > 0 ? [`and ${more} more; "mockport check" lists them all`] : []),
  ];
}

function logWarnings({ warnings, skipped }: CompileResult, log: Logger): void {
  for (const line of describeSome(warnings)) log.warn(line);
  for (const finding of skipped) log.warn(`skipped ${describeFinding(finding)}`);
}

/** Loads a channel's start-up mocks and, with `--watch`, keeps them current. Returns a function that stops watching. */
export function loadMockFiles(channel: Channel, config: Config, log: Logger): () => void {
  const paths = pathsFor(channel.name, config);
  if (paths.length === 0) return () => {};
  const fileSet = new MockFileSet(paths, channel.root, config);
  try {
    const loaded = fileSet.load();
    if (loaded.errors.length > 0) throw new Error(describeSome(loaded.errors).join('\n'));
    channel.setStartUpMocks(loaded.mocks);
    logWarnings(loaded, log);
    if (loaded.mocks.length === 0) log.warn(`there are no mocks in ${paths.join(', ')}`);
  } catch (error) {
    throw new StartError((error as Error).message, { cause: error });
  }
  if (!config.watch) return () => {};
  const reload = (): void => {
    const loaded = fileSet.load();
    for (const line of describeSome(loaded.errors)) log.error(`${line}; its last good mocks stay`);
    logWarnings(loaded, log);
    if (channel.setStartUpMocks(loaded.mocks))
      log.info(`reloaded: the files hold ${plural(loaded.mocks.length, 'mock')}`);
  };
  return watch(
    () => fileSet.version(),
    reload,
    ({ message }) => log.error(`the mock files cannot be reloaded: ${message}`),
  );
}
