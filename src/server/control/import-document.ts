import { importerOf } from '../../formats/detect.ts';
import { compileTranslation, describeFinding, type Finding, placed } from '../../formats/files/compile.ts';
import { apiImportContext } from '../../formats/files/import-context.ts';
import { countNative, readNative } from '../../formats/native.ts';
import type { ImportOptions, Translation } from '../../formats/translation.ts';
import { RANKS_PER_PRIORITY } from '../../formats/wiremock/stub.ts';
import type { Document } from '../../lib/json/document.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { MAX_MOCKS, tooManyMocks } from '../../mocks/store.ts';
import { Problem } from '../http/problem.ts';
import type { RouteInput, ServerContext } from './route.ts';

const MAX_ERRORS = 20;
/** What is imported ranks after what files hold. */
const FIRST_RANK = RANKS_PER_PRIORITY / 2;

function refusal(all: Finding[]): Problem {
  const shown = all.length > MAX_ERRORS ? [...all.slice(0, MAX_ERRORS - 1), ...all.slice(-1)] : all;
  const more = all.length > shown.length ? `\nand ${all.length - shown.length} more` : '';
  return new Problem(400, shown.map(describeFinding).join('\n') + more, shown);
}

function translate(document: Document, { config }: ServerContext, samples = config.samples): Translation {
  const { value } = document;
  const importer = importerOf(value) ?? readNative;
  // Too many would take seconds to read, and could fill the memory once compiled. Only ours can be counted unread.
  if (importer === readNative && countNative(value) > MAX_MOCKS) throw tooManyMocks();
  try {
    const translation = importer(value, apiImportContext(value, config.files, { ...config, samples }));
    if (translation.entries.length > MAX_MOCKS) throw tooManyMocks();
    return translation;
  } catch (error) {
    throw error instanceof ValidationError
      ? refusal(error.issues.map((issue) => placed(issue, document, undefined)))
      : error;
  }
}

type ImportQuery = Partial<Pick<ImportOptions, 'samples'>> & { skipUnsupported?: boolean };

/** Adds the mocks of a call's document. It refuses them by throwing at once. */
export function importDocument({
  document,
  query,
  scope,
  state,
  server,
  warn,
}: RouteInput<unknown, ImportQuery, unknown>): Promise<{ imported: number; skipped: Finding[] }> {
  const translation = translate(document as Document, server, query.samples);
  const { mocks, errors, skipped, warnings } = compileTranslation(translation, document as Document, {
    file: undefined,
    skipsUnsupported: query.skipUnsupported ?? server.config.skipUnsupported,
    ownerOf: () => undefined,
    firstRank: FIRST_RANK + (scope.importCount % (FIRST_RANK / 2)),
    compile: (id, definition) => scope.compile(id, definition),
  });
  if (errors.length > 0) throw refusal(errors);
  return state.put(scope, mocks, true).then(() => {
    warn(warnings.map(describeFinding));
    return { imported: mocks.length, skipped };
  });
}
