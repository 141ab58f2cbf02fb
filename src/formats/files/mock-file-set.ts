import { resolve } from 'node:path';
import type { Mock } from '../../mocks/mock.ts';
import type { Scope } from '../../state/scope.ts';
import type { CompileResult } from './compile.ts';
import { type LoadOptions, type MockFile, readMockFile } from './mock-file.ts';
import { type ScannedFile, scan, versionOf } from './scan.ts';
import { tolerateNonStubFile } from './wiremock-root.ts';

const STRAY_WARNING = 'it looks like no format of mocks, so it is left out';

/** The mock files of one channel. A file that gets an error keeps the mocks of its last good version. */
export class MockFileSet {
  readonly #paths: readonly string[];
  readonly #scope: Scope;
  readonly #options: LoadOptions;
  #latest = new Map<string, MockFile>();
  #lastGood = new Map<string, MockFile>();

  constructor(paths: readonly string[], scope: Scope, options: LoadOptions) {
    this.#paths = paths;
    this.#scope = scope;
    this.#options = options;
  }

  /** Maps each mock to the path of the file that it came from. */
  get files(): Map<Mock, string> {
    return new Map(
      [...this.#lastGood].flatMap(([path, { mocks }]) => mocks.map((mock): [Mock, string] => [mock, path])),
    );
  }

  /** Returns a string that changes whenever a file is added, removed or changed. */
  version(): string {
    const used = [...this.#latest.values()].flatMap(({ versions }) => [...versions.keys()]);
    return [...new Set([...this.#scan().map(({ path }) => path), ...used])]
      .map((path) => `${path} ${versionOf(path)}`)
      .join('\n');
  }

  /** Reads the changed files, and returns all mocks in order with the new findings. Throws on an unreadable folder. */
  load(): CompileResult {
    const found = this.#scan();
    const isCurrent = (file: MockFile | undefined): file is MockFile =>
      file !== undefined && [...file.versions].every(([path, version]) => versionOf(path) === version);
    const unchanged = new Set(found.filter(({ path }) => isCurrent(this.#lastGood.get(path))).map(({ path }) => path));
    const owners = new Map<string, string>();
    const claim = (path: string, file: MockFile | undefined): void => {
      for (const { id } of file?.mocks ?? []) owners.set(id, path);
    };
    // Unchanged files claim their ids first, so that a duplicate id is blamed on the file that has just changed.
    for (const path of unchanged) claim(path, this.#lastGood.get(path));

    const [latest, good] = [new Map<string, MockFile>(), new Map<string, MockFile>()];
    let firstRank = 0;
    for (const scanned of found) {
      const { path } = scanned;
      const last = this.#lastGood.get(path);
      const ownerOf = (id: string): string | undefined => (owners.get(id) === path ? undefined : owners.get(id));
      const isKept = last && unchanged.has(path) && (last.rankCount === 0 || last.firstRank === firstRank);
      const file = isKept
        ? last
        : tolerateNonStubFile(readMockFile(scanned, this.#scope, this.#options, { ownerOf, firstRank }), scanned);
      // A file that now looks stray keeps its mocks too, since an editor may empty a file before writing it.
      const inUse = file.errors.length > 0 || (file.isStray && last?.mocks.length) ? last : file;
      latest.set(path, file);
      if (inUse) good.set(path, inUse);
      claim(path, inUse);
      firstRank += inUse?.rankCount ?? 0;
    }
    const bodies = new Set([...latest.values(), ...good.values()].flatMap((file) => [...file.bodies]));
    const mockFiles = found.filter(({ path, isNamed }) => isNamed || bodies.size === 0 || !bodies.has(resolve(path)));
    const findings = this.#newFindings(mockFiles, latest);
    this.#latest = latest;
    this.#lastGood = good;
    return { ...findings, mocks: mockFiles.flatMap(({ path }) => good.get(path)?.mocks ?? []) };
  }

  #newFindings(found: ScannedFile[], latest: Map<string, MockFile>): Omit<CompileResult, 'mocks'> {
    const versionsOf = (file: MockFile | undefined): string => [...(file?.versions ?? [])].join();
    const used = new Set(
      [...latest].flatMap(([path, { versions }]) => [...versions.keys()].filter((other) => other !== path)),
    );
    const changed = found
      .map(({ path }) => latest.get(path) as MockFile)
      .filter((file) => this.#latest.size === 0 || versionsOf(file) !== versionsOf(this.#latest.get(file.path)));
    return {
      // A file that another file refers to need not be valid on its own.
      errors: changed.flatMap(({ path, errors }) => (errors.length > 0 && used.has(resolve(path)) ? [] : errors)),
      skipped: changed.flatMap(({ skipped }) => skipped),
      warnings: changed.flatMap(({ path, isStray, warnings }) => {
        if (!isStray) return warnings;
        return used.has(resolve(path)) ? [] : [{ file: path, pointer: '', message: STRAY_WARNING }];
      }),
    };
  }

  /** Lists the files, each only once even if two paths lead to it. */
  #scan(): ScannedFile[] {
    // A missing folder may be about to be recreated, so it is not treated as empty. A named file gets its own error.
    const missing = this.#paths.find(
      (path) => this.#latest.size > 0 && !this.#latest.has(path) && versionOf(path) === '',
    );
    if (missing !== undefined) throw new Error(`${missing} does not exist; the last good mocks stay`);
    const found = scan(this.#paths);
    return this.#paths.length === 1 ? found : [...new Map(found.map((file) => [resolve(file.path), file])).values()];
  }
}
