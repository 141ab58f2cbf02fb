import { type Static, Type } from '@sinclair/typebox';
import type { Document } from '../../lib/json/document.ts';
import type { JsonObject } from '../../lib/json/value.ts';
import { ValidationError, type ValidationIssue } from '../../lib/schema/validation-error.ts';
import { showName } from '../../lib/text/quote.ts';
import { isRandomId } from '../../mocks/label.ts';
import type { Mock } from '../../mocks/mock.ts';
import type { EntryIssue, TranslatedMock, Translation } from '../translation.ts';

// Compiles an importer's definitions into mocks, and locates each issue in the original document.

/** A warning, an error or a skipped entry, with its location. */
export const Finding = Type.Object({
  file: Type.Optional(Type.String()),
  line: Type.Optional(Type.Integer()),
  entry: Type.Optional(Type.String({ description: 'The id or the name of the entry.' })),
  pointer: Type.String({ description: 'A JSON pointer to the field.' }),
  message: Type.String(),
});

export type Finding = Static<typeof Finding> & Pick<ValidationIssue, 'alwaysFails'>;

export function describeFinding({ file, line, entry, pointer, message }: Finding): string {
  const location = file === undefined ? line && `line ${line}` : [file, line].filter(Boolean).join(':');
  // A made-up id is nowhere in the document, so it does not help to find the entry.
  const isNamed = entry !== undefined && (file !== undefined || !isRandomId(entry));
  return [location, isNamed && `entry ${showName(entry)}`, pointer, message].filter(Boolean).join(': ');
}

/** The result of compiling a document. If there is any error, the mocks must not be used. */
export interface CompileResult {
  mocks: Mock[];
  errors: Finding[];
  skipped: Finding[];
  warnings: Finding[];
}

export interface CompileContext {
  file: string | undefined;
  skipsUnsupported: boolean;
  /** Returns the path of another file that already uses this id, if there is one. */
  ownerOf(id: string): string | undefined;
  /** The rank of the document's first ranked mock. Ranks are counted across all documents. */
  firstRank: number;
  compile(id: string, definition: JsonObject): { mock: Mock; warnings: ValidationIssue[] };
}

function sourcePointer({ pointer, sources }: TranslatedMock, inner: string): string {
  if (!sources) return pointer + inner;
  for (let start = inner; start !== ''; start = start.slice(0, start.lastIndexOf('/'))) {
    const source = sources.get(start);
    if (source) return source;
  }
  return pointer;
}

/** Adds the file and the line to an issue. */
export function locateIssue(
  issue: ValidationIssue | EntryIssue,
  document: Document,
  file: string | undefined,
): Finding {
  // A pointer into another file starts with that file's name, and has no line in this document.
  const line = /^(?:\/|$)/.test(issue.pointer) ? document.lineOf(issue.pointer) : undefined;
  return { file, line, ...issue } as Finding;
}

/** Compiles every entry, even after a failure, so that all errors are reported at once. */
export function compileTranslation(
  translation: Translation,
  document: Document,
  compiler: CompileContext,
): CompileResult {
  const locate = (issue: EntryIssue): Finding => locateIssue(issue, document, compiler.file);
  const unsupported = translation.unsupported.map(locate);
  const result: CompileResult = { mocks: [], errors: [], skipped: [], warnings: translation.warnings.map(locate) };
  const byId = new Map<string, TranslatedMock>();
  /** The pointers of refused entries. An entry of another format may yield several mocks, and all load or none. */
  const refused = new Set<string>();
  const compiled: [Mock, TranslatedMock][] = [];
  let rank = compiler.firstRank;
  for (const entry of translation.entries) {
    let { id } = entry;
    for (let nth = 2; entry.isIdGenerated && (byId.has(id) || compiler.ownerOf(id)); nth++) id = `${entry.id}~${nth}`;
    const earlier = byId.get(id);
    const line = earlier && document.lineOf(earlier.pointer);
    const owner = earlier ? `the entry at ${line ? `line ${line}` : earlier.pointer}` : compiler.ownerOf(id);
    if (owner) {
      const message = `${owner} has this id too; give one of them another`;
      result.errors.push(locate({ entry: id, pointer: `${entry.pointer}/id`, message }));
    }
    byId.set(id, entry);
    const definition = entry.definition as JsonObject;
    const findingOf = ({ pointer, message, alwaysFails }: ValidationIssue): Finding =>
      locate({ entry: id, pointer: sourcePointer(entry, pointer), message, ...(alwaysFails && { alwaysFails }) });
    try {
      const { mock, warnings } = compiler.compile(
        id,
        entry.isRanked ? { ...definition, priority: Number(definition.priority) + rank++ } : definition,
      );
      mock.isNumbered = entry.isNumbered ?? false;
      compiled.push([mock, entry]);
      for (const warning of warnings) result.warnings.push(findingOf(warning));
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      if (!entry.sources) result.errors.push(...error.issues.map(findingOf));
      else if (refused.size < refused.add(entry.pointer).size)
        unsupported.push(findingOf(error.issues[0] as ValidationIssue));
    }
  }
  result.mocks = compiled.filter(([, { pointer }]) => !refused.has(pointer)).map(([mock]) => mock);
  const option = compiler.file === undefined ? '?skipUnsupported=true' : '--skip-unsupported';
  const last = unsupported.at(-1);
  if (last && !compiler.skipsUnsupported) last.message += ` (${option} loads the other entries)`;
  for (const finding of unsupported) (compiler.skipsUnsupported ? result.skipped : result.errors).push(finding);
  return result;
}
