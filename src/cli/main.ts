#!/usr/bin/env node
import { keepTicksFast } from '../lib/private-apis/keep-ticks-fast.ts';
import { VERSION } from '../lib/version.ts';
import { readConfig } from '../server/config/read-config.ts';
import { StartError } from '../server/config/start-error.ts';
import { helpText } from './help.ts';

async function serve(args: string[]): Promise<void> {
  keepTicksFast();
  const config = readConfig(args, process.env);
  let stop = async (): Promise<void> => {};
  // The handlers are set before the server loads, so that a signal during start-up also ends it cleanly.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stop().finally(() => process.exit(0)));

  // The server is imported late, so that --help and an invalid flag get a response at once.
  const [{ createLogger }, { listen }] = await Promise.all([import('../server/log.ts'), import('../server/server.ts')]);
  const log = createLogger(config.logLevel);
  const server = await listen(config, log);
  stop = server.close;
  // Scripts wait for this line, so no log level hides it.
  log.child({}, { level: 'info' }).info({ channels: server.channels }, 'ready');
}

async function runCommand(name: 'check' | 'convert', args: string[]): Promise<void> {
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => process.exit(1));
  const code = await (await import('./commands.ts'))[name](args);
  process.stderr.write('', () => process.stdout.write('', () => process.exit(code)));
}

const args = process.argv.slice(2);
if (args.includes('--help') || args.includes('-h')) {
  process.stdout.write(helpText());
} else if (args.includes('--version') || args.includes('-v')) {
  process.stdout.write(`${VERSION}\n`);
} else {
  const [command] = args;
  await (command === 'check' || command === 'convert' ? runCommand(command, args.slice(1)) : serve(args)).catch(
    (error) => {
      if (!(error instanceof StartError)) throw error;
      // A plugin may have left something running that would keep the process alive.
      process.stderr.write(`mockport: ${error.message}\n`, () => process.exit(1));
    },
  );
}
