import { dirname, resolve } from 'node:path';
import type { Document } from '../../lib/json/document.ts';
import { LineSyntaxError } from '../../lib/json/parse.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { Scope } from '../../state/scope.ts';
import { detectImporter } from '../detect.ts';
import { readNative } from '../native.ts';
import type { ImportOptions } from '../translation.ts';
import { hasOnlyStubKeys, readWireMock } from '../wiremock/read.ts';
import { type CompileContext, type CompileResult, compileTranslation, type Finding, locateIssue } from './compile.ts';
import { fileImportContext, readDocumentFile } from './import-context.ts';
import { type ScannedFile, versionOf } from './scan.ts';

export interface LoadOptions extends ImportOptions {
  skipUnsupported: boolean;
}

/** The result of reading one version of one file. */
export interface MockFile extends CompileResult {
  path: string;
  /** The versions of this file and of the files that it uses, by path. */
  versions: Map<string, string>;
  /** The paths of the files that hold its response bodies. */
  bodies: Set<string>;
  /** True if the file was found in a folder and looks like no known format. */
  isStray: boolean;
  firstRank: number;
  rankCount: number;
}

export function readMockFile(
  found: ScannedFile,
  scope: Scope,
  options: LoadOptions,
  { ownerOf, firstRank }: Pick<CompileContext, 'ownerOf' | 'firstRank'>,
): MockFile {
  const { path: file, isNamed } = found;
  const isStub = found.wiremockRole === 'stub';
  // The version is taken before the file is read, so that the next load notices a change in between.
  const versions = new Map([[file, versionOf(file)]]);
  const use = (path: string): void => void versions.set(path, versions.get(path) ?? versionOf(path));
  const bodies = new Set<string>();
  const warnings: Finding[] = [];
  const empty = {
    path: file,
    mocks: [],
    errors: [],
    skipped: [],
    warnings,
    versions,
    bodies,
    isStray: false,
    firstRank,
    rankCount: 0,
  };

  let document: Document;
  try {
    document = readDocumentFile(file, (message) => warnings.push({ file, pointer: '', message }), isStub);
  } catch (error) {
    const line = error instanceof LineSyntaxError ? error.line : undefined;
    const message = `it cannot be read: ${(error as Error).message}`;
    return { ...empty, errors: [{ file, ...(line && { line }), pointer: '', message }] };
  }
  const importer = isStub && hasOnlyStubKeys(document.value) ? readWireMock : detectImporter(document.value);
  if (!importer && !isNamed) return { ...empty, isStray: true };
  if (document.value === null)
    return { ...empty, errors: [{ file, pointer: '', message: 'it is empty; for no mocks, write []' }] };
  const ownFolder = { path: dirname(resolve(file)), onUse: (path: string): void => use(bodies.add(path) && path) };
  try {
    const context = { ...fileImportContext(found, options, use, ownFolder.onUse), isEager: options.isEager };
    const translation = (importer ?? readNative)(document.value, context);
    const compiled = compileTranslation(translation, document, {
      ownerOf,
      firstRank,
      file,
      skipsUnsupported: options.skipUnsupported,
      compile: (id, definition) => scope.compile(id, definition, { ownFolder }),
    });
    const rankCount = translation.entries.filter(({ isRanked }) => isRanked).length;
    return Object.assign(empty, compiled, { warnings: [...warnings, ...compiled.warnings], rankCount });
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    return { ...empty, errors: error.issues.map((issue) => locateIssue(issue, document, file)) };
  }
}
