import { realpathSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { pointerTo } from '../lib/json/pointer.ts';
import { isObject } from '../lib/json/value.ts';
import { parsing, ValidationError } from '../lib/schema/validation-error.ts';
import { decodeBase64 } from '../lib/text/base64.ts';
import { quote } from '../lib/text/quote.ts';
import {
  type Dynamic,
  evaluate,
  isStatic,
  type ResponseCompileContext,
  ResponseError,
  warnOfFailure,
} from './context.ts';
import { assertInside, BodyFile } from './file.ts';
import { type Body, bufferOf, bytesOf, isStreamed } from './mock-response.ts';
import type { Rendering } from './template/rendering.ts';
import { PLAIN_TEXT_COMPILER, type TextCompiler } from './template/texts.ts';
import type { Dribble, WireMockOptions } from './wiremock-options.ts';

// The bodies of imported WireMock stubs that can only be computed when a request arrives.

const MAX_CACHED_TEMPLATES = 32;

/** Throws a `ResponseError` if the file cannot be served. */
type ReadFile = (name: string) => Buffer;

function inlineReader(files: Record<string, string>, pointer: string): ReadFile {
  const contents = new Map(
    Object.entries(files).map(([name, base64]) => [
      name,
      parsing(pointerTo(pointer, name), 'not valid base64', () => decodeBase64(base64)),
    ]),
  );
  return (name) => {
    const bytes = contents.get(posix.normalize(name));
    if (!bytes) throw new ResponseError(`the file ${quote(name)} cannot be served: it does not exist in __files`);
    return bytes;
  };
}

function realFolder(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    // The folder may be created later. Until then, each of its files is reported as missing.
    return path;
  }
}

/** Returns a reader that refuses any name outside the folder. */
export function folderReader(folder: string): ReadFile {
  const filesRoot = realFolder(folder);
  return (name) => {
    try {
      return new BodyFile({ filesRoot }, name, '', '__files').readWhole();
    } catch (error) {
      throw new ResponseError((error as Error).message);
    }
  };
}

/** For a mock that came over the API, the folder must lie inside `--files`. */
function allowedFolder(folder: string, pointer: string, { filesRoot, ownFolder }: ResponseCompileContext): string {
  if (ownFolder) return resolve(ownFolder.path, folder);
  if (filesRoot === undefined)
    throw ValidationError.at(pointer, 'start the server with --files <folder> to serve files');
  const inside = (path: string): string => assertInside(filesRoot, path);
  return parsing(pointer, 'the folder cannot be used', () => inside(realFolder(inside(resolve(filesRoot, folder)))));
}

/** Returns a file's text if it has template tags. A binary file is never a template. */
export function templateTextOf(bytes: Buffer): string | undefined {
  return bytes.includes('{{') && !bytes.includes(0) ? bytes.toString() : undefined;
}

/** Returns a function that renders a file's text, and caches the compiled templates by their source. */
function fileRenderer(texts: TextCompiler, pointer: string): (bytes: Buffer, rendering: Rendering) => Body {
  const templates = new Map<string, Dynamic<string, Rendering>>();
  return (bytes, rendering) => {
    const source = texts === PLAIN_TEXT_COMPILER ? undefined : templateTextOf(bytes);
    if (source === undefined) return bytesOf(bytes);
    if (templates.size === MAX_CACHED_TEMPLATES) templates.clear();
    const template = templates.get(source) ?? texts.text(source, pointer);
    templates.set(source, template);
    return bytesOf(evaluate(template, rendering));
  };
}

export const rendersBodyFiles = (parameters: unknown): boolean =>
  !isObject(parameters) || parameters.disableBodyFileTemplating !== true;

/** `pointer` is the JSON pointer of the `wiremock` options. */
export function compileBodyFileName(
  { bodyFileName = '', folder = '.', files, parameters }: WireMockOptions,
  pointer: string,
  texts: TextCompiler,
  context: ResponseCompileContext,
): Dynamic<Body, Rendering> {
  const here = `${pointer}/bodyFileName`;
  const readFile = files ? inlineReader(files, `${pointer}/files`) : folderReader(allowedFolder(folder, here, context));
  const read: ReadFile = (name) => readFile(name.replace(/^\/+/, ''));
  const name = texts.text(bodyFileName, here);
  try {
    if (isStatic(name)) read(name);
  } catch (error) {
    warnOfFailure(context, here, (error as Error).message);
  }
  const render = fileRenderer(rendersBodyFiles(parameters) ? texts : PLAIN_TEXT_COMPILER, here);
  return (rendering) => render(read(evaluate(name, rendering)), rendering);
}

/** Splits a body into equal parts, of which the last takes the remainder, and computes the pause before each. */
export function dribbleOf(
  bytes: Buffer,
  { numberOfChunks, totalDuration }: Dribble,
): { parts: Buffer[]; delayMs: number } {
  const count = Math.max(1, Math.min(numberOfChunks, bytes.length));
  const size = Math.floor(bytes.length / count);
  const parts = Array.from({ length: count }, (_, index) =>
    bytes.subarray(index * size, index === count - 1 ? undefined : (index + 1) * size),
  );
  return { parts, delayMs: Math.floor(totalDuration / count) };
}

export function dribbled(body: Body, dribble: Dribble): Body {
  if (isStreamed(body)) return body;
  const { parts, delayMs } = dribbleOf(bufferOf(body), dribble);
  return {
    length: body.length,
    isChunked: true,
    isInMemory: true,
    pieces: () => parts.flatMap((part) => [delayMs, part]),
  };
}
