import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';

const MOCK_FILE = /\.(?:jsonc?|ya?ml|har)$/i;
/** Hidden files, editors' locks and backups, and folders that hold other things. */
const IGNORED = /^(?:[.#~]|node_modules$|__files$|__MACOSX$)/;

export interface Found {
  /** As it is shown: from where the user's path starts. */
  path: string;
  /** From the folder that was named, with `/` between folders. */
  relativePath: string;
  /** The user named this very file. */
  isNamed: boolean;
  /** Where WireMock's `mappings` are among the files: whether WireMock would read this one. */
  wiremockRole?: 'stub' | 'other' | undefined;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

const isStubFile = (path: string): boolean => path.endsWith('.json') && resolve(path).split(sep).includes('mappings');

/** Changes whenever a file does, also if another takes its place. */
export function versionOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}

/** The files under a folder, in an order that is the same on every system. Links are followed, each folder once. */
export function* filesUnder(folder: string, ignored: RegExp, prefix = '', seen = new Set<string>()): Generator<string> {
  if (seen.size === seen.add(realpathSync.native(folder)).size) return;
  for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (ignored.test(entry.name)) continue;
    const path = join(folder, entry.name);
    const kind = entry.isSymbolicLink() ? statOf(path) : entry;
    if (kind?.isDirectory()) yield* filesUnder(path, ignored, `${prefix}${entry.name}/`, seen);
    else if (kind?.isFile()) yield prefix + entry.name;
  }
}

/** The files that may hold mocks. A path that does not exist is listed, for its reader to report. Throws if a folder cannot be read. */
export function scan(paths: readonly string[]): Found[] {
  return paths.flatMap((root): Found[] => {
    if (!statOf(root)?.isDirectory())
      return [
        {
          path: root,
          relativePath: basename(root),
          isNamed: true,
          wiremockRole: isStubFile(root) ? 'stub' : undefined,
        },
      ];
    const names = [...filesUnder(root, IGNORED)].filter((name) => MOCK_FILE.test(name));
    const otherRole = names.some((name) => isStubFile(join(root, name))) ? 'other' : undefined;
    return names.map((relativePath) => {
      const path = join(root, relativePath);
      return { path, relativePath, isNamed: false, wiremockRole: isStubFile(path) ? 'stub' : otherRole };
    });
  });
}
