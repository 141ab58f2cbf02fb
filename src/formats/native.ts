import { isNumber } from '../json/exact-number.ts';
import { isObject, type Json } from '../json/value.ts';
import { Invalid } from '../schema/invalid.ts';

const MAX_ID_LENGTH = 1024;

/** A definition, and where it stands in its document. */
export interface Entry {
  id: string;
  definition: Json;
  pointer: string;
}

/** A mock as the native format holds it. */
export function nativeEntry({ id, definition }: { id: string; definition: object }): object {
  return Object.assign({ id }, definition, { id });
}

function entryOf(value: Json, pointer: string, fallbackId: string): Entry {
  if (!isObject(value)) throw Invalid.at(pointer, 'a mock is an object such as {"route": "/a", "response": {}}');
  const { id = null, $schema, ...definition } = value;
  const text = id === null ? fallbackId : isNumber(id) ? String(id) : id;
  if (typeof text !== 'string' || text === '' || text.length > MAX_ID_LENGTH) {
    throw Invalid.at(`${pointer}/id`, `an id is text of 1 to ${MAX_ID_LENGTH} characters`);
  }
  return { id: text, definition, pointer };
}

/** Reads `{"mocks": […]}`, a bare list, or one definition. Those without an id get one from `name`. */
export function readNative(document: Json, name: string): Entry[] {
  const isWrapped = isObject(document) && document.mocks !== undefined;
  const list = isWrapped ? document.mocks : document;
  if (isWrapped && !Array.isArray(list)) throw Invalid.at('/mocks', 'must be a list of mocks');
  if (!Array.isArray(list)) return [entryOf(document, '', name)];
  return list.map((item, index) => entryOf(item, `${isWrapped ? '/mocks' : ''}/${index}`, `${name}-${index + 1}`));
}
