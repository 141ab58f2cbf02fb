import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ResponseDefinition } from '../../responses/definition.ts';
import { folderReader } from '../../responses/wiremock-body.ts';
import { filesUnder } from './scan.ts';

/** Lists the files that a `bodyFileName` can name: those that match its text before and after the template tags. */
function candidatesFor(bodyFileName: string, folder: string): string[] {
  const name = bodyFileName.replace(/^\.?\/+/, '');
  const [start = '', end = ''] = name.includes('{{') ? [name.split('{{')[0], name.split(/\}\}+/).at(-1)] : [name, name];
  return [...filesUnder(folder, /^\./)].filter((file) => file.startsWith(start) && file.endsWith(end));
}

/** Replaces a WireMock response's folder with the files that it can use, unless they are too large together. */
export function withInlinedFolder(response: ResponseDefinition, path: string, maxBytes: number): ResponseDefinition {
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
    if (size > maxBytes) return response;
  }
  return { ...response, wiremock: { ...wiremock, files: Object.fromEntries(files) } };
}
