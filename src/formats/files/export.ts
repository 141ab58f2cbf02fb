import type { Mock } from '../../mocks/mock.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody } from '../../responses/describe.ts';
import { BodyFile } from '../../responses/file.ts';
import { withInlinedFolder } from './export-wiremock.ts';

/** A larger body is exported as its path, since an import could not accept it. */
const MAX_INLINED_BYTES = 32 * 1024 * 1024;

/** Replaces a response's `file` with the file's content, since the path is relative to the mock file. */
function withInlinedFile(response: ResponseDefinition, path: string): ResponseDefinition {
  const { file, ...rest } = response;
  if (file === undefined) return withInlinedFolder(response, path, MAX_INLINED_BYTES);
  try {
    const source = new BodyFile({ filesRoot: undefined, ownFolder: { path, onUse() {} } }, file, '');
    const bytes = source.readWhole(MAX_INLINED_BYTES);
    const text = response.template ? source.readTemplate([]) : undefined;
    const hasContentType = Object.keys(rest.headers ?? {}).some((name) => /^content-type$/i.test(name));
    const headers = hasContentType
      ? (rest.headers ?? {})
      : { ...rest.headers, 'Content-Type': source.contentType ?? 'application/octet-stream' };
    const body =
      text !== undefined
        ? { content: text }
        : response.template
          ? { base64: bytes.toString('base64') }
          : describeBody(bytes, '');
    return { ...rest, headers, ...body };
  } catch {
    return response;
  }
}

/** Returns a mock in the native format, with its body files inlined. */
export function exported({ id, definition, folder }: Mock): object {
  const entry = Object.assign({ id }, definition, { id });
  if (folder === undefined) return entry;
  if (entry.response) entry.response = withInlinedFile(entry.response, folder);
  if (entry.responses) entry.responses = entry.responses.map((item) => withInlinedFile(item, folder));
  return entry;
}
