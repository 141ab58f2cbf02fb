import type { IncomingMessage, ServerResponse } from 'node:http';
import { type TObject, type TSchema, Type } from '@sinclair/typebox';
import { type Document, parseDocument } from '../../lib/json/document.ts';
import { check } from '../../lib/schema/check.ts';
import { keyPolicy } from '../../lib/schema/types.ts';
import { ValidationError } from '../../lib/schema/validation-error.ts';
import { decodeAndParse } from '../../lib/text/decode-document.ts';
import { BodyTooLargeError, decompress } from '../../request/decompress.ts';
import { charsetOf, mediaTypeOf } from '../../request/media-type.ts';
import { Unreadable } from '../../request/unreadable.ts';
import { Http1Request } from '../http/http1.ts';
import { readBody } from '../http/incoming.ts';
import { Problem } from '../http/problem.ts';

const MAX_BYTES = 64 * 1024 * 1024;

const tooLarge = (): Problem => new Problem(413, 'A control call may be 64 MiB at most, also once decompressed.');

/** Parses a control call's body as YAML if its Content-Type says so, and otherwise as JSON, so that `curl -d` works. */
export async function readDocument(
  request: IncomingMessage,
  response: ServerResponse,
  contentType: string,
  warn: (message: string) => void,
): Promise<Document> {
  const sent = await new Promise<Buffer | undefined>((resolve) =>
    readBody(new Http1Request(response), MAX_BYTES, resolve),
  );
  if (!sent) throw tooLarge();
  const bytes = decompress(sent, request.headers['content-encoding'] ?? '', MAX_BYTES);
  if (bytes instanceof BodyTooLargeError) throw tooLarge();
  if (bytes instanceof Unreadable) throw ValidationError.at('', `this is ${bytes.reason}`);
  const isYaml = /ya?ml$/.test(mediaTypeOf(contentType));
  let errorPrefix = 'the body cannot be decoded';
  const parse = (text: string): Document => {
    if (text.trim() === '') throw ValidationError.at('', 'the body is empty; send a JSON object');
    const advice = /^\s*(?:---|#|[\w-]+:\s)/.test(text) ? ' (for YAML, send Content-Type: application/yaml)' : '';
    errorPrefix = `the body cannot be read as ${isYaml ? 'YAML' : `JSON${advice}`}`;
    return parseDocument(text, isYaml);
  };
  try {
    return decodeAndParse(bytes, charsetOf(contentType), warn, parse);
  } catch (error) {
    throw error instanceof ValidationError
      ? error
      : ValidationError.at('', `${errorPrefix}: ${(error as Error).message}`);
  }
}

/** Makes a schema refuse unknown keys, since ignoring a misspelled filter or setting could make a test pass. */
export function closed<T extends TSchema>(schema: T): T {
  return { ...schema, ...keyPolicy({ closed: true }) };
}

export const NO_QUERY: TObject = Type.Object({});

/** Checks a path's or a query's parameters, whose numbers and booleans arrive as text. */
export function checkParameters(schema: TSchema, texts: Record<string, string | string[]>): unknown {
  const typed = Object.entries(texts).map(([key, text]) => {
    if (Array.isArray(text)) throw ValidationError.at(`/${key}`, 'is given more than once');
    const type = schema.properties[key]?.type;
    if (type === 'integer' && /^-?\d{1,15}$/.test(text)) return [key, Number(text)];
    return [key, type === 'boolean' && /^(?:true|false)$/i.test(text) ? /true/i.test(text) : text];
  });
  return check(schema, Object.fromEntries(typed), '', []);
}
