import type * as Multipasta from 'multipasta';
import { lazyPackage } from '../lib/lazy.ts';
import { decodeText } from '../lib/text/charset.ts';
import { addField, type Fields } from './fields.ts';
import { boundaryOf } from './parts.ts';
import { type Read, Unreadable } from './unreadable.ts';

const multipasta = lazyPackage<typeof Multipasta>('multipasta');

export interface Form {
  /** The value of each field. The value of an uploaded file is its content. */
  values: Fields;
  fileNames: Fields;
}

const ERROR_MESSAGES: Record<Multipasta.MultipartError['_tag'], string> = {
  InvalidBoundary: 'its Content-Type names no boundary',
  BadHeaders: 'a part has malformed headers',
  InvalidDisposition: 'a part has no form-data name',
  ReachedLimit: 'it is too large',
  EndNotReached: 'it ends before its closing boundary',
};

export function parseMultipart(bytes: Buffer, contentType: string): Read<Form> {
  const form: Form = { values: new Map(), fileNames: new Map() };
  try {
    const parser = multipasta().make({
      headers: { 'content-type': contentType },
      // The whole body is in memory already, so nothing is gained by streaming files.
      isFile: () => false,
      onFile: () => () => {},
      maxFieldSize: Number.POSITIVE_INFINITY,
      onField({ name, filename, contentTypeParameters }, value) {
        const content = Buffer.from(value.buffer, value.byteOffset, value.length);
        addField(form.values, name, decodeText(content, contentTypeParameters.charset));
        // A browser sends an empty name for a file input that was left empty.
        if (filename) addField(form.fileNames, name, filename.replaceAll('\\"', '"'));
      },
      onError({ _tag }) {
        throw new Error(ERROR_MESSAGES[_tag]);
      },
      onDone() {},
    });
    parser.write(bytes);
    parser.end();
    // The parser accepts a body that stops after any boundary, so the closing one is checked here.
    if (!bytes.includes(`--${boundaryOf(contentType)}--`)) throw new Error(ERROR_MESSAGES.EndNotReached);
    return form;
  } catch (error) {
    return new Unreadable(`a broken multipart body: ${(error as Error).message}`);
  }
}
