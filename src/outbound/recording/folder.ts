import { randomUUID } from 'node:crypto';
import { accessSync, constants, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exported } from '../../formats/files/export.ts';
import { prettyJson } from '../../lib/json/pretty.ts';
import type { Mock } from '../../mocks/mock.ts';
import { NotRecorded } from './not-recorded.ts';

/** Holds one file for each recorded mock. */
export class RecordingFolder {
  readonly #path: string;

  /** Throws unless files can be written there. */
  constructor(path: string) {
    mkdirSync(path, { recursive: true });
    accessSync(path, constants.W_OK);
    this.#path = path;
  }

  /** Synchronous, so that the file is there before the client has its answer, and writes keep their order. */
  write(mock: Mock): void {
    const file = join(this.#path, `${mock.id}.json`);
    // The draft is hidden, so that one which a kill leaves behind is never loaded. Its name is random, since replicas
    // share the folder, and in containers they all have the same process id.
    const draft = join(this.#path, `.${mock.id}.${randomUUID()}.tmp`);
    try {
      mkdirSync(this.#path, { recursive: true });
      writeFileSync(draft, `${prettyJson({ mocks: [exported(mock)] })}\n`);
      renameSync(draft, file);
    } catch (error) {
      try {
        rmSync(draft, { force: true });
      } catch {
        // Then it was never made.
      }
      throw new NotRecorded(`${file} cannot be written (${(error as NodeJS.ErrnoException).code})`);
    }
  }
}
