import { isUtf8 } from 'node:buffer';
import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  read,
  readFileSync,
  readSync,
  realpathSync,
  type Stats,
} from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { promisify } from 'node:util';
import type * as MimeTypes from 'mime-types';
import { lazyPackage } from '../lib/lazy.ts';
import { ValidationError, type ValidationIssue } from '../lib/schema/validation-error.ts';
import { decodeDocument } from '../lib/text/decode-document.ts';
import { quote } from '../lib/text/quote.ts';
import { type ResponseCompileContext, ResponseError } from './context.ts';
import { type Body, bytesOf } from './mock-response.ts';
import { MAX_TEMPLATE_LENGTH } from './template/size.ts';

const mimeTypes = lazyPackage<typeof MimeTypes>('mime-types');

/** A larger file is streamed, through one buffer of this size. */
const PIECE_BYTES = 128 * 1024;
/** Opening a named pipe would otherwise wait for a writer. */
const OPEN_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;
const CHANGED = 'it changed while it was being sent';

export function assertInside(root: string, path: string, rootName = '--files'): string {
  const relativePath = relative(root, path);
  if (isAbsolute(relativePath) || relativePath.split(sep)[0] === '..')
    throw new Error(`it lies outside ${rootName}; move it there`);
  return path;
}

/** Returns the Content-Type for a file name's extension. */
export function contentTypeOf(name: string): string | undefined {
  const type = mimeTypes().lookup(name) || undefined;
  return type?.startsWith('text/') ? `${type}; charset=utf-8` : type;
}

/** A body file, which is read and checked again for each request, since a symbolic link may have replaced it. */
export class BodyFile {
  readonly #root: string;
  readonly #isConfined: boolean;
  readonly #rootName: string;
  readonly #name: string;
  readonly #pointer: string;

  /** Throws `ValidationError` unless the file can be served now. `rootName` is what errors call `filesRoot`. */
  constructor(
    { filesRoot, ownFolder }: Pick<ResponseCompileContext, 'filesRoot' | 'ownFolder'>,
    name: string,
    pointer: string,
    rootName = '--files',
  ) {
    const root = ownFolder?.path ?? filesRoot;
    if (root === undefined) throw ValidationError.at(pointer, 'start the server with --files <folder> to serve files');
    ownFolder?.onUse(resolve(root, name));
    this.#root = root;
    this.#isConfined = !ownFolder;
    this.#rootName = rootName;
    this.#name = name;
    this.#pointer = pointer;
    try {
      this.#use(() => {});
    } catch (error) {
      throw ValidationError.at(pointer, (error as Error).message);
    }
  }

  get contentType(): string | undefined {
    return contentTypeOf(this.#name);
  }

  /** Returns the file's text, or `undefined` if the file is binary, such as an image or an archive. */
  readTemplate(warnings: ValidationIssue[]): string | undefined {
    const pointer = this.#pointer;
    const bytes = this.#use((fd, { size }) => {
      const start = Buffer.allocUnsafe(Math.min(size, MAX_TEMPLATE_LENGTH + 1));
      return start.subarray(0, readSync(fd, start));
    });
    const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
    const isUtf8Text = isUtf8(bytes) && !bytes.includes(0);
    const isNamedAsText = /^text\/|json$|xml$/.test(this.contentType ?? '');
    if (isGzip || !(isNamedAsText || isUtf8Text)) return undefined;
    if (bytes.length > MAX_TEMPLATE_LENGTH)
      throw ValidationError.at(pointer, 'the file is too large for a template, which may be 4 MiB');
    // A byte order mark is kept, as it is for a file that is not a template.
    if (isUtf8Text) return bytes.toString();
    warnings.push({ pointer, message: 'the file is not UTF-8, but a template is always sent as UTF-8' });
    return decodeDocument(bytes, undefined, (message) => warnings.push({ pointer, message }));
  }

  readWhole(maxBytes = 64 * 1024 * 1024): Buffer {
    return this.#use((fd, { size }) => {
      if (size > maxBytes) throw this.#failure('it is too large to be read whole');
      return readFileSync(fd);
    });
  }

  read(): Body {
    return this.#use((fd, stats) => {
      const { size: length } = stats;
      if (length <= PIECE_BYTES) return bytesOf(readFileSync(fd));
      const pieces = (): AsyncGenerator<Buffer> => this.#pieces(0, length, ({ size }) => size === length);
      const slice = (start: number, end: number): Body => this.#slice(stats, start, end);
      return { length, isChunked: false, pieces, file: { stats, slice } };
    });
  }

  /** A client joins a range to others, so it must come from the version of the file that `stats` describes. */
  #slice({ size, mtimeMs }: Stats, start: number, end: number): Body {
    const length = end - start;
    const isUnchanged = (stats: Stats): boolean => stats.size === size && stats.mtimeMs === mtimeMs;
    if (length > PIECE_BYTES) return { length, isChunked: false, pieces: () => this.#pieces(start, end, isUnchanged) };
    return this.#use((fd, stats) => {
      const bytes = Buffer.allocUnsafe(length);
      if (readSync(fd, bytes, 0, length, start) < length || !isUnchanged(stats)) throw this.#failure(CHANGED);
      return bytesOf(bytes);
    });
  }

  async *#pieces(start: number, end: number, isUnchanged: (stats: Stats) => boolean): AsyncGenerator<Buffer> {
    const { fd, stats } = this.#open();
    try {
      const buffer = Buffer.allocUnsafe(PIECE_BYTES);
      for (let position = start; position < end; ) {
        const { bytesRead } = await promisify(read)(fd, buffer, 0, Math.min(PIECE_BYTES, end - position), position);
        if (bytesRead === 0 || !isUnchanged(stats)) throw this.#failure(CHANGED);
        position += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      closeSync(fd);
    }
  }

  #use<T>(task: (fd: number, stats: Stats) => T): T {
    const { fd, stats } = this.#open();
    try {
      return task(fd, stats);
    } finally {
      closeSync(fd);
    }
  }

  #open(): { fd: number; stats: Stats } {
    try {
      // The path is also checked before links are resolved, so that no error reveals whether an outside file exists.
      const allowed = (path: string): string =>
        this.#isConfined ? assertInside(this.#root, path, this.#rootName) : path;
      const fd = openSync(allowed(realpathSync.native(allowed(resolve(this.#root, this.#name)))), OPEN_FLAGS);
      const stats = fstatSync(fd);
      if (stats.isFile()) return { fd, stats };
      closeSync(fd);
      throw new Error(stats.isDirectory() ? 'it is a folder; name a file in it' : 'it is not a regular file');
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const where = this.#isConfined ? `under ${this.#rootName}` : `at ${resolve(this.#root, this.#name)}`;
      if (code === 'ENOENT' || code === 'ENOTDIR') throw this.#failure(`it does not exist ${where}`);
      if (code === 'EACCES') throw this.#failure('the server may not read it');
      throw this.#failure(code === undefined ? message : `it cannot be opened (${code})`);
    }
  }

  #failure(cause: string): ResponseError {
    return new ResponseError(`the file ${quote(this.#name)} cannot be served: ${cause}`);
  }
}
