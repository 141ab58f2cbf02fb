import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';

const MOCK_FILE = /\.(?:jsonc?|ya?ml|har)$/i;
/** Matches hidden files, editors' locks and backups, and folders that hold no mocks. */
const IGNORED = /^(?:[.#~]|node_modules$|__files$|__MACOSX$)/;

export interface ScannedFile {
  /** The path that messages show, which starts with the path that the user gave. */
  path: string;
  /** The path from the folder that the user named, with `/` as the separator. */
  relativePath: string;
  /** True if the user named this file itself, and not a folder around it. */
  isNamed: boolean;
  /** Set if there is a WireMock `mappings` folder: `stub` for a file that WireMock would read, else `other`. */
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

/** Returns a string that changes whenever the file is changed or replaced, and is empty if the file is missing. */
export function versionOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}

/** Lists the files under a folder, in the same order on every system. Follows links, and visits each folder once. */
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

/** Lists the files that may hold mocks, and missing paths for the reader to report. Throws on an unreadable folder. */
export function scan(paths: readonly string[]): ScannedFile[] {
  return paths.flatMap((root): ScannedFile[] => {
    if (!statOf(root)?.isDirectory()) {
      const wiremockRole = isStubFile(root) ? 'stub' : undefined;
      return [{ path: root, relativePath: basename(root), isNamed: true, wiremockRole }];
    }
    const names = [...filesUnder(root, IGNORED)].filter((name) => MOCK_FILE.test(name));
    const otherRole = names.some((name) => isStubFile(join(root, name))) ? 'other' : undefined;
    return names.map((relativePath) => {
      const path = join(root, relativePath);
      return { path, relativePath, isNamed: false, wiremockRole: isStubFile(path) ? 'stub' : otherRole };
    });
  });
}
