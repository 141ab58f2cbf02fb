import type { Json } from '../lib/json/value.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import type { Field } from './common/field.ts';

/** A native mock definition, and where in its document it came from. */
export interface TranslatedMock {
  id: string;
  /** True if the document gives no id, so that this one may be changed to make it unique. */
  isIdGenerated: boolean;
  /** True if the id is made from the entry's position, and so says nothing about the mock. */
  isNumbered?: boolean;
  definition: Json;
  pointer: string;
  /** Maps pointers into the definition, by prefix, to pointers into the document. Unset for the native format. */
  sources?: ReadonlyMap<string, string>;
  /** If true, the mock's position among all ranked mocks is added to its priority, so that the last one wins. */
  isRanked?: boolean;
}

/** A warning or an error about one entry, such as a stub or an operation. The pointer leads into the document. */
export interface EntryIssue extends ValidationIssue {
  entry: string;
}

/** The folder that holds the files with response bodies. */
export interface BodyFolder {
  /** Returns the path for a response's `file`. Like the other methods, it may throw a readable error. */
  pathOf(name: string): string;
  read(name: string): Buffer;
  /** Also returns false for a file that must not be read, so that its use is refused later. */
  isMissing(name: string): boolean;
}

export const SAMPLE_STYLES = ['plain', 'realistic'] as const;

/** The user's choices about how documents are imported. */
export interface ImportOptions {
  /** Treats every WireMock response as a template. */
  wiremockTemplates: boolean;
  /** True if the server rewrites the URLs in saved bodies, which then need no warning. */
  rewriteUrls: boolean;
  /** How values are generated where an OpenAPI description has no example. */
  samples: (typeof SAMPLE_STYLES)[number];
  /** Compiles everything at once instead of on first use, so that every mistake is found. */
  isEager?: boolean;
}

/** Everything that an importer may use besides its document. */
export interface ImportContext extends ImportOptions {
  /** The prefix of generated ids. */
  name: string;
  /** The id for a native document that is a single definition without an id. */
  ownId: string;
  wiremockFiles: BodyFolder;
  /** Parses another document, by its path from this document's folder. Throws a readable error. */
  document(path: string): Json;
  /** Reads a file that holds a body, by its path from this document's folder. Throws a readable error. */
  attachment(path: string): Buffer;
}

/** The result of an importer: native definitions, and the issues with the document's entries. */
export class Translation {
  readonly entries: TranslatedMock[] = [];
  /** The entries that cannot be translated faithfully. */
  readonly unsupported: EntryIssue[] = [];
  readonly warnings: EntryIssue[] = [];

  /** Translates one entry, and records a `ValidationError` as unsupported so that the other entries still load. */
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

  /** Adds a definition that was translated from an entry of another tool's format. */
  add(id: string, definition: object, { pointer }: Field, more: Partial<TranslatedMock> = {}): void {
    this.entries.push({
      id,
      isIdGenerated: true,
      definition: definition as Json,
      pointer,
      sources: NO_SOURCES,
      ...more,
    });
  }
}

/** Reports a warning at a field. `alwaysFails` marks an entry that is loaded although it can only fail. */
export type Warn = (field: Field, message: string, alwaysFails?: true) => void;

const NO_SOURCES: ReadonlyMap<string, string> = new Map();
