import { readFileSync } from 'node:fs';
import { type Document, parseDocument } from '../../lib/json/document.ts';
import { withStrictQuotes } from '../../lib/json/loose.ts';
import type { CompileResult } from './compile.ts';
import type { ScannedFile } from './scan.ts';

// Loads a WireMock root folder as leniently as WireMock, which reads only the JSON files under `mappings`.

/** Parses a stub file as JSON, or else with WireMock's looser syntax. Throws a `SyntaxError` if both fail. */
export function parseStubFile(text: string, warn: (message: string) => void): Document {
  try {
    return parseDocument(text, false);
  } catch (error) {
    let document: Document;
    try {
      document = parseDocument(withStrictQuotes(text), false);
    } catch {
      throw error;
    }
    warn(
      `${(error as Error).message}; as in WireMock, single quotes are taken, and what follows the document is ignored`,
    );
    return document;
  }
}

function looksNative(path: string): boolean {
  try {
    return /\b(?:route|matchRule|mocks)["']?\s*:/.test(readFileSync(path, 'latin1'));
  } catch {
    return false;
  }
}

/** Turns the errors of a file that WireMock would not read into a warning, unless it seems to hold native mocks. */
export function tolerateNonStubFile<T extends CompileResult>(file: T, { path, wiremockRole }: ScannedFile): T {
  if (wiremockRole !== 'other' || file.errors.length === 0 || looksNative(path)) return file;
  const leftOut = file.errors
    .slice(0, 1)
    .map((error) => ({ ...error, message: `the file is left out: ${error.message}` }));
  return { ...file, mocks: [], errors: [], warnings: [...file.warnings, ...leftOut] };
}
