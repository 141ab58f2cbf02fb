import type { Json } from '../lib/json/value.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import type { Field } from './field.ts';

/** A native definition, and where it came from in its document. */
export interface Entry {
  id: string;
  /** The document gives no id, so this one may be changed to make it unique. */
  isIdMadeUp: boolean;
  definition: Json;
  pointer: string;
  /** For a foreign format: the pointers into the document, by the starts of those into the definition. */
  sources?: ReadonlyMap<string, string>;
  /** Its place among all such entries is added to its priority, so that the last one wins. */
  isRanked?: boolean;
}

/** Something to tell of one entry. Its pointer leads into the document. */
export interface Remark extends ValidationIssue {
  entry: string;
}

/** The files that response bodies come from. */
export interface BodyFolder {
  /** For a response's `file`. This and the others throw an error that says what is wrong. */
  pathOf(name: string): string;
  read(name: string): Buffer;
  /** False also for a file that may not be read, whose use is then refused. */
  isMissing(name: string): boolean;
}

export const SAMPLE_STYLES = ['plain', 'realistic'] as const;

/** The user's choices about how documents are imported. */
export interface ImportOptions {
  /** Every WireMock response is a template. */
  wiremockTemplates: boolean;
  /** The server rewrites the URLs in saved bodies, so they need no warning. */
  rewriteUrls: boolean;
  /** How values are made up where an OpenAPI description has no example. */
  samples: (typeof SAMPLE_STYLES)[number];
  /** Nothing is left to be made on first use, so that every mistake is found. */
  isEager?: boolean;
}

/** All that an importer may know beyond its document. */
export interface ImportContext extends ImportOptions {
  /** Starts the ids that are made up. */
  name: string;
  /** The id of a definition that stands alone. */
  ownId: string;
  wiremockFiles: BodyFolder;
  /** Another document, by its path from this one's folder. Throws an error that says what is wrong. */
  document(path: string): Json;
  /** A file that holds a body, by its path from this document's folder. Throws an error that says what is wrong. */
  attachment(path: string): Buffer;
}

/** What an importer makes of a document. */
export class Translation {
  readonly entries: Entry[] = [];
  /** The entries that cannot be reproduced. */
  readonly unsupported: Remark[] = [];
  readonly warnings: Remark[] = [];

  /** Runs the translation of one entry, so that a refusal does not hide the others. */
  attempt(entry: string, translate: (warn: Warn) => void): void {
    try {
      translate(({ pointer }, message, alwaysFails) =>
        this.warnings.push({ entry, pointer, message, ...(alwaysFails && { alwaysFails }) }),
      );
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      this.unsupported.push({ entry, ...(error.issues[0] as ValidationIssue) });
    }
  }

  /** For a foreign entry. */
  add(id: string, definition: object, { pointer }: Field, more: Partial<Entry> = {}): void {
    this.entries.push({ id, isIdMadeUp: true, definition: definition as Json, pointer, sources: NO_SOURCES, ...more });
  }
}

/** With `alwaysFails`, the entry is loaded although it can only fail. */
export type Warn = (field: Field, message: string, alwaysFails?: true) => void;

const NO_SOURCES: ReadonlyMap<string, string> = new Map();
