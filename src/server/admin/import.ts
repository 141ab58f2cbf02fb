import { detectImporter } from '../../formats/detect.ts';
import { compileTranslation, describeFinding, type Finding, locateIssue } from '../../formats/files/compile.ts';
import { apiImportContext } from '../../formats/files/import-context.ts';
import { countNative, readNative } from '../../formats/native.ts';
import type { Translation } from '../../formats/translation.ts';
import { RANKS_PER_PRIORITY } from '../../formats/wiremock/read.ts';
import type { Document } from '../../lib/json/document.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import type { Mock } from '../../mocks/mock.ts';
import { MAX_MOCKS, tooManyMocks } from '../../mocks/store.ts';
import type { Scope } from '../../state/scope.ts';
import type { Config } from '../config/flags.ts';
import { Problem } from '../http/problem.ts';

const MAX_ERRORS = 20;
/** Among equal priorities, imported WireMock stubs rank after those from files. */
const FIRST_RANK = RANKS_PER_PRIORITY / 2;

function refusal(all: Finding[]): Problem {
  const shown = all.length > MAX_ERRORS ? [...all.slice(0, MAX_ERRORS - 1), ...all.slice(-1)] : all;
  const more = all.length > shown.length ? `\nand ${all.length - shown.length} more` : '';
  return new Problem(400, shown.map(describeFinding).join('\n') + more, shown);
}

function translate(document: Document, config: Config, samples = config.samples): Translation {
  const { value } = document;
  const importer = detectImporter(value) ?? readNative;
  // Too many mocks would take seconds to read, and could fill the memory. Only native ones can be counted beforehand.
  if (importer === readNative && countNative(value) > MAX_MOCKS) throw tooManyMocks();
  try {
    const translation = importer(value, apiImportContext(value, config.files, { ...config, samples }));
    if (translation.entries.length > MAX_MOCKS) throw tooManyMocks();
    return translation;
  } catch (error) {
    throw error instanceof ValidationError
      ? refusal(error.issues.map((issue) => locateIssue(issue, document, undefined)))
      : error;
  }
}

/** What one import may choose differently from the server's flags. */
export type ImportChoices = Partial<Pick<Config, 'samples' | 'skipUnsupported'>>;

/** Translates and compiles a document's mocks, without adding them. Throws a `Problem` that lists the errors. */
export function compileDocument(
  document: Document,
  scope: Scope,
  config: Config,
  { samples, skipUnsupported = config.skipUnsupported }: ImportChoices,
): { mocks: Mock[]; skipped: Finding[]; warnings: string[] } {
  const { mocks, errors, skipped, warnings } = compileTranslation(translate(document, config, samples), document, {
    file: undefined,
    skipsUnsupported: skipUnsupported,
    ownerOf: () => undefined,
    firstRank: FIRST_RANK + (scope.importCount % (FIRST_RANK / 2)),
    compile: (id, definition) => scope.compile(id, definition),
  });
  if (errors.length > 0) throw refusal(errors);
  return { mocks, skipped, warnings: warnings.map(describeFinding) };
}
