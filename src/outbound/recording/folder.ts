import { randomUUID } from 'node:crypto';
import { accessSync, constants, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exportMock } from '../../formats/files/export.ts';
import { prettyJson } from '../../lib/json/pretty.ts';
import type { Mock } from '../../mocks/mock.ts';
import { NotRecordedError } from './not-recorded.ts';

/** The folder that gets one file for each recorded mock. */
export class RecordingFolder {
  readonly #path: string;

  /** Creates the folder if necessary, and throws unless it is writable. */
  constructor(path: string) {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
    this.#path = path;
  }

  /** Writes synchronously, so that the file exists before the client has its response, and writes stay in order. */
  write(mock: Mock): void {
    const file = join(this.#path, `${mock.id}.json`);
    // The temporary file is hidden, so that it is never loaded if a killed process leaves it behind. Its name is
    // random, since replicas share the folder, and in containers they all have the same process id.
    const temporary = join(this.#path, `.${mock.id}.${randomUUID()}.tmp`);
    try {
      mkdirSync(this.#path, { recursive: true });
      writeFileSync(temporary, `${prettyJson({ mocks: [exportMock(mock)] })}\n`);
      renameSync(temporary, file);
    } catch (error) {
      try {
        rmSync(temporary, { force: true });
      } catch {
        // The temporary file was never created.
      }
      throw new NotRecordedError(`${file} cannot be written (${(error as NodeJS.ErrnoException).code})`);
    }
  }
}
