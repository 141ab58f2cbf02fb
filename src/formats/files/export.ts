import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Mock } from '../../mocks/mock.ts';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { describeBody } from '../../responses/describe.ts';
import { BodyFile } from '../../responses/file.ts';
import { folderReader } from '../../responses/wiremock-body.ts';
import { filesUnder } from './scan.ts';

/** A larger body is exported as its path, since an import could not accept it. */
const MAX_INLINED_BYTES = 32 * 1024 * 1024;

/** Lists the files that a `bodyFileName` can name: those that match its text before and after the template tags. */
function candidatesFor(bodyFileName: string, folder: string): string[] {
  const name = bodyFileName.replace(/^\.?\/+/, '');
  const [start = '', end = ''] = name.includes('{{') ? [name.split('{{')[0], name.split(/\}\}+/).at(-1)] : [name, name];
  return [...filesUnder(folder, /^\./)].filter((file) => file.startsWith(start) && file.endsWith(end));
}

/** Replaces a WireMock response's folder with the files that it can use, unless they are too large together. */
function withInlinedFolder(response: ResponseDefinition, path: string): ResponseDefinition {
  const { folder, ...wiremock } = response.wiremock ?? {};
  if (folder === undefined || wiremock.bodyFileName === undefined) return response;
  const root = resolve(path, folder);
  const [read, files] = [folderReader(root), new Map<string, string>()];
  let size = 0;
  for (const name of existsSync(root) ? candidatesFor(wiremock.bodyFileName, root) : []) {
    try {
      const bytes = read(name);
      size += bytes.length;
      files.set(name, bytes.toString('base64'));
    } catch {
      // A file that cannot be served from the folder is left out of the export too.
    }
    if (size > MAX_INLINED_BYTES) return response;
  }
  return { ...response, wiremock: { ...wiremock, files: Object.fromEntries(files) } };
}

/** Replaces a response's `file` with the file's content, since the path is relative to the mock file. */
function withInlinedFile(response: ResponseDefinition, path: string): ResponseDefinition {
  const { file, ...rest } = response;
  if (file === undefined) return withInlinedFolder(response, path);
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
export function exportMock({ id, definition, folder }: Mock): object {
  const entry = Object.assign({ id }, definition, { id });
  if (folder === undefined) return entry;
  if (entry.response) entry.response = withInlinedFile(entry.response, folder);
  if (entry.responses) entry.responses = entry.responses.map((item) => withInlinedFile(item, folder));
  return entry;
}
