import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type Document, parseDocument } from '../../lib/json/document.ts';
import { type Json, stringifyJson } from '../../lib/json/value.ts';
import { lazy } from '../../lib/lazy.ts';
import { decodeAndParse } from '../../lib/text/decode-document.ts';
import { BodyFile } from '../../responses/file.ts';
import type { BodyFolder, ImportContext, ImportOptions } from '../translation.ts';
import { isFile, type ScannedFile } from './scan.ts';
import { parseStubFile } from './wiremock-root.ts';

// Builds the `ImportContext` through which importers read files, for a mock file or for an API import.

const MESSAGES_BY_CODE: Record<string, string> = {
  ENOENT: 'it does not exist; correct the path',
  EACCES: 'it may not be read',
  EISDIR: 'it is a folder',
};

function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(MESSAGES_BY_CODE[code] ?? message);
  }
}

/** Parses a file as JSON or YAML, by its extension or else by its first character. Throws a readable error. */
export function readDocumentFile(path: string, warn: (message: string) => void, isStub = false): Document {
  return decodeAndParse(readBytes(path), undefined, warn, (text) => {
    if (isStub && text.trim() !== '') return parseStubFile(text, warn);
    const isYaml = /\.ya?ml$/i.test(path) || (!/\.(?:jsonc?|har)$/i.test(path) && !/^\s*[[{/]/.test(text));
    return parseDocument(text, isYaml || text.trim() === '');
  });
}

/** Finds WireMock's `__files`: beside the `mappings` folder that holds the file, or else the nearest one above it. */
function wiremockFolderOf(file: string): string {
  const folders = [dirname(resolve(file))];
  for (const folder of folders) if (dirname(folder) !== folder) folders.push(dirname(folder));
  const candidates = [...folders.filter((folder) => basename(folder) === 'mappings').map(dirname), ...folders].map(
    (folder) => join(folder, '__files'),
  );
  return candidates.find((path) => existsSync(path)) ?? (candidates[0] as string);
}

/** `onUse` is called for each other file that the importer asks for, and `onAttachment` instead for an attachment. */
export function fileImportContext(
  { path, relativePath }: ScannedFile,
  { wiremockTemplates, rewriteUrls, samples }: ImportOptions,
  onUse: (path: string) => void,
  onAttachment: (path: string) => void,
): ImportContext {
  const name = relativePath.replace(/(?<=[^/])\.[^./]*$/, '');
  const track = (other: string): string => {
    onUse(other);
    return other;
  };
  const folder = lazy(() => wiremockFolderOf(path));
  const wiremockFiles: BodyFolder = {
    pathOf: (file) => join(folder(), file),
    read: (file) => readBytes(track(join(folder(), file))),
    isMissing: (file) => !isFile(track(join(folder(), file))),
  };
  const document = (other: string): Json => readDocumentFile(track(resolve(dirname(path), other)), () => {}).value;
  const attachment = (other: string): Buffer => {
    const file = resolve(dirname(path), other);
    onAttachment(file);
    return readBytes(file);
  };
  const ownId = name.slice(name.lastIndexOf('/') + 1);
  return { name, ownId, wiremockTemplates, rewriteUrls, samples, wiremockFiles, document, attachment };
}

/** An API import reads nothing outside `--files`. Its ids come from its hash, so repeating it replaces its mocks. */
export function apiImportContext(
  value: Json,
  filesRoot: string | undefined,
  { wiremockTemplates, rewriteUrls, samples }: ImportOptions,
): ImportContext {
  const name = `import-${createHash('sha256').update(stringifyJson(value)).digest('hex').slice(0, 8)}`;
  const prefix = lazy(() => (filesRoot !== undefined && existsSync(join(filesRoot, '__files')) ? '__files' : '.'));
  const pathOf = (file: string): string => join(prefix(), file);
  const wiremockFiles: BodyFolder = {
    pathOf,
    read(file) {
      try {
        return new BodyFile({ filesRoot }, pathOf(file), '').readWhole();
      } catch (error) {
        // The importer adds the location, which it would not do for a `ValidationError`.
        throw new Error((error as Error).message);
      }
    },
    // A caller of the API must not learn whether a file outside the folder exists.
    isMissing: (file) =>
      filesRoot !== undefined && !file.split(/[/\\]/).includes('..') && !isFile(join(filesRoot, pathOf(file))),
  };
  const refuse = (): never => {
    throw new Error('a document that is sent over the API cannot refer to files; bundle it, or load it with --mocks');
  };
  return {
    name,
    ownId: name,
    wiremockTemplates,
    rewriteUrls,
    samples,
    wiremockFiles,
    document: refuse,
    attachment: refuse,
  };
}
