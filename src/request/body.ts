import type { Document } from '@xmldom/xmldom';
import { TooManyValuesError } from '../lib/json/memory-budget.ts';
import { parseJson, parseJsonAsWritten } from '../lib/json/parse.ts';
import type { Json } from '../lib/json/value.ts';
import { MissingPrivateApiError } from '../lib/private-apis/missing-api.ts';
import { TooManyNodesError } from '../lib/private-apis/xmldom-limits.ts';
import { decodeText, namesUtf8 } from '../lib/text/charset.ts';
import { quote } from '../lib/text/quote.ts';
import { BodyTooLargeError, decompress } from './decompress.ts';
import { parseUrlEncoded } from './fields.ts';
import { type Form, parseMultipart } from './form.ts';
import { charsetOf, mediaTypeOf } from './media-type.ts';
import { type Read, Unreadable } from './unreadable.ts';
import { declaredCharset, parseXml } from './xml.ts';

/** A request's body. Each representation, such as JSON, is parsed when a rule first asks for it, and then cached. */
export class Body {
  readonly #sent: Read<Buffer>;
  readonly #contentType: string;
  readonly #contentEncoding: string;
  readonly #limit: number;
  #bytes: Read<Buffer> | BodyTooLargeError | undefined;
  #text: Read<string> | undefined;
  #json: Read<Json> | undefined;
  #jsonAsWritten: Read<Json> | undefined;
  #xml: Read<Document> | undefined;
  #form: Read<Form> | undefined;

  constructor(sent: Read<Buffer>, contentType: string, contentEncoding: string, limit: number) {
    this.#sent = sent;
    this.#contentType = contentType;
    this.#contentEncoding = contentEncoding;
    this.#limit = limit;
  }

  /** The decompressed bytes. This getter and all those below throw `BodyTooLargeError` if the size passes the limit. */
  get bytes(): Read<Buffer> {
    if (this.#sent instanceof Unreadable) return this.#sent;
    this.#bytes ??= decompress(this.#sent, this.#contentEncoding, this.#limit);
    if (this.#bytes instanceof BodyTooLargeError) throw this.#bytes;
    return this.#bytes;
  }

  get text(): Read<string> {
    this.#text ??= this.#decode(charsetOf(this.#contentType));
    return this.#text;
  }

  get json(): Read<Json> {
    if (this.#json === undefined) this.#json = parsed(this.text, 'JSON', parseJson);
    return this.#json;
  }

  /** The JSON with its numbers spelled as they were sent. */
  get jsonAsWritten(): Read<Json> {
    if (this.#jsonAsWritten === undefined) this.#jsonAsWritten = parsed(this.text, 'JSON', parseJsonAsWritten);
    return this.#jsonAsWritten;
  }

  get xml(): Read<Document> {
    this.#xml ??= parsed(this.xmlText, 'XML', parseXml);
    return this.#xml;
  }

  get form(): Read<Form> {
    this.#form ??= this.#parseForm();
    return this.#form;
  }

  #decode(charset: string | undefined): Read<string> {
    const { bytes } = this;
    if (bytes instanceof Unreadable) return bytes;
    try {
      return decodeText(bytes, charset);
    } catch (error) {
      return new Unreadable(`a body that cannot be decoded: ${(error as Error).message}`, true);
    }
  }

  /** The text in the charset of its XML declaration, unless the Content-Type names a charset. */
  get xmlText(): Read<string> {
    const { bytes } = this;
    if (bytes instanceof Unreadable || charsetOf(this.#contentType)) return this.text;
    const charset = declaredCharset(bytes);
    return charset === undefined || namesUtf8(charset) ? this.text : this.#decode(charset);
  }

  #parseForm(): Read<Form> {
    const type = mediaTypeOf(this.#contentType);
    if (type === 'multipart/form-data') {
      return this.bytes instanceof Unreadable ? this.bytes : parseMultipart(this.bytes, this.#contentType);
    }
    if (type !== 'application/x-www-form-urlencoded') {
      return new Unreadable(`no form, since the Content-Type is ${type === '' ? 'missing' : quote(type)}`);
    }
    if (this.text instanceof Unreadable) return this.text;
    return { values: parseUrlEncoded(this.text, charsetOf(this.#contentType)), fileNames: new Map() };
  }
}

function parsed<T>(text: Read<string>, format: string, parse: (text: string) => T): Read<T> {
  if (text instanceof Unreadable) return text;
  if (text === '') return new Unreadable('an empty body');
  try {
    return parse(text);
  } catch (error) {
    const reason = `a body that cannot be read as ${format} (${(error as Error).message}): ${quote(text)}`;
    const mayBeValid = [TooManyNodesError, TooManyValuesError, MissingPrivateApiError].some(
      (type) => error instanceof type,
    );
    return new Unreadable(reason, mayBeValid);
  }
}
