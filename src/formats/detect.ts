import { isObject, type Json, type JsonObject } from '../lib/json/value.ts';
import { ResponseDefinition } from '../responses/definition.ts';
import { readHar } from './har/read.ts';
import { readNative } from './native.ts';
import { readNock } from './nock/read.ts';
import { readOpenApi } from './openapi/read.ts';
import type { ImportContext, Translation } from './translation.ts';
import { readWireMock } from './wiremock/read.ts';

type Importer = (document: Json, context: ImportContext) => Translation;

const RESPONSE_KEY = /^(?:statusCode|headers|content|json|base64|file|chunks|events|forward|fault|delayMs)$/i;

const hasKey = (object: JsonObject, pattern: RegExp): boolean => Object.keys(object).some((key) => pattern.test(key));

function importerOfEntry(entry: JsonObject): Importer | undefined {
  if (hasKey(entry, /^(?:route|matchRule|mocks)$/i)) return readNative;
  const { request, scope, response } = entry;
  if (isObject(request) && (isObject(response) || hasKey(request, /^url/))) return readWireMock;
  if (typeof scope === 'string' && hasKey(entry, /^(?:path|method)$/)) return readNock;
  // A mock with a misspelled route must count as native, to be reported. A saved API response is only a stray file.
  const [first] = [response ?? entry.responses].flat();
  if (!isObject(first)) return undefined;
  const keys = Object.keys(first);
  if (keys.length === 0 || hasKey(first, RESPONSE_KEY)) return readNative;
  // A mock may have only an origin, and any of a response's fields.
  const isResponse = keys.every((key) => Object.hasOwn(ResponseDefinition.properties, key));
  return typeof entry.origin === 'string' && isResponse ? readNative : undefined;
}

/** Detects a document's format by its shape. Returns `undefined` if the document looks like no known format. */
export function detectImporter(document: Json): Importer | undefined {
  if (Array.isArray(document)) {
    if (document.length === 0) return readNative;
    return document.filter(isObject).map(importerOfEntry).find(Boolean);
  }
  if (!isObject(document)) return undefined;
  if (document.mocks !== undefined) return readNative;
  if (document.openapi !== undefined || document.swagger !== undefined) return readOpenApi;
  if (isObject(document.log) && document.log.entries !== undefined) return readHar;
  return Array.isArray(document.mappings) ? readWireMock : importerOfEntry(document);
}
