import { describeFinding } from '../formats/files/compile.ts';
import { exportMock } from '../formats/files/export.ts';
import { MockFileSet } from '../formats/files/mock-file-set.ts';
import { prettyJson } from '../lib/json/pretty.ts';
import { plural, showName } from '../lib/text/quote.ts';
import { whyWins } from '../mocks/precedence.ts';
import { findShadow } from '../mocks/shadows.ts';
import { whyForbidden } from '../outbound/allow-list.ts';
import { readCommandLine } from '../server/config/read-config.ts';
import { StartError } from '../server/config/start-error.ts';
import { installPlugins } from '../server/plugins/install.ts';
import { Channel } from '../state/channel.ts';

// The commands `mockport check` and `mockport convert`. Each returns its exit code.

async function loadMocks(command: string, args: string[]) {
  const { config, paths } = readCommandLine(args, process.env);
  if (paths.length === 0) throw new StartError(`name the files or folders, as in: mockport ${command} mocks/`);
  const { hooks, ...extensions } = await installPlugins(config.plugin ?? [], config.channels);
  const { allowForward, maxBody } = config;
  // These commands call no host, so hosts are checked only if --allow-forward is given.
  const compileOptions = {
    ...extensions,
    filesRoot: undefined,
    maxBody,
    whyForbidden: allowForward ? whyForbidden.bind(null, allowForward) : () => undefined,
  };
  const settings = { unmatchedStatus: 400, cors: false, mode: 'mock' as const, forwardTo: null };
  const channel = new Channel(command, { settings, journalSize: 0, seed: undefined, compileOptions });
  const fileSet = new MockFileSet(paths, channel.root, { ...config, isEager: true });
  try {
    const loaded = fileSet.load();
    channel.setStartUpMocks(loaded.mocks);
    const report = (['warnings', 'skipped', 'errors'] as const).flatMap((kind) =>
      loaded[kind].map((finding) => `${kind.replace(/s$/, '')}: ${describeFinding(finding)}\n`),
    );
    return { ...loaded, report: report.join(''), store: channel.root.store, files: fileSet.files };
  } catch (error) {
    throw new StartError((error as Error).message, { cause: error });
  }
}

export async function check(args: string[]): Promise<number> {
  const { mocks, errors, warnings, skipped, report, store, files } = await loadMocks('check', args);
  const shadows = mocks.flatMap((mock) => {
    const [shadow, candidate] = [findShadow(store, mock), mock.candidates[0]];
    if (!shadow || !candidate) return [];
    return `warning: ${files.get(mock)}: entry ${showName(mock.id)}: it is shadowed and can never win: ${whyWins(shadow, candidate)}\n`;
  });
  const counts = [
    plural(mocks.length, 'mock'),
    plural(errors.length, 'error'),
    plural(warnings.length + shadows.length, 'warning'),
  ];
  process.stdout.write(
    `${shadows.join('')}${report}${counts.join(', ')}${skipped.length > 0 ? `, ${skipped.length} skipped` : ''}\n`,
  );
  return Number(errors.length > 0 || warnings.some(({ alwaysFails }) => alwaysFails));
}

export async function convert(args: string[]): Promise<number> {
  const { mocks, errors, report } = await loadMocks('convert', args);
  process.stderr.write(report);
  if (errors.length > 0) return 1;
  process.stdout.write('{\n  "mocks": [');
  for (const [index, mock] of mocks.entries())
    process.stdout.write(`${index > 0 ? ',' : ''}\n    ${prettyJson(exportMock(mock), '    ')}`);
  process.stdout.write('\n  ]\n}\n');
  return 0;
}
