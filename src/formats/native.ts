import { wasLeftEmpty } from '../lib/json/empty-values.ts';
import { isObject, type Json } from '../lib/json/value.ts';
import { MAX_NAME_LENGTH } from '../mocks/names.ts';
import { Field } from './common/field.ts';
import { type ImportContext, type TranslatedMock, Translation } from './translation.ts';

export function idIn(field: Field): string {
  const id = field.text();
  return id !== '' && id.length <= MAX_NAME_LENGTH ? id : field.refuse(`an id has 1 to ${MAX_NAME_LENGTH} characters`);
}

function translateMock(field: Field, fallbackId: string, isInList: boolean): TranslatedMock {
  const { value, pointer } = field;
  if (!isObject(value)) return field.refuse('a mock is an object such as {"route": "/a", "response": {}}');
  const given = field.get('id');
  // Keys such as `x-defaults` are dropped, so that authors have a place for YAML anchors.
  const isField = (key: string): boolean => !/^(?:id$|\$schema$|x-)/.test(key) && !wasLeftEmpty(value, key);
  const definition = Object.fromEntries(Object.entries(value).filter(([key]) => isField(key)));
  const isNumbered = isInList && !given;
  return { id: given ? idIn(given) : fallbackId, isIdGenerated: isNumbered, isNumbered, definition, pointer };
}

const isWrapper = ({ value }: Field): boolean => isObject(value) && value.mocks !== undefined;

function itemsIn(wrapper: Field): Field[] {
  for (const [key, other] of wrapper.members()) {
    const holdsMocks = Array.isArray(other.value) && other.value.some((item) => isObject(item) && 'response' in item);
    if (key !== 'mocks' && !key.startsWith('x-') && (holdsMocks || /^(?:route|matchRule)$/.test(key))) {
      other.refuse('beside "mocks" this would be ignored; move it into that list');
    }
  }
  return wrapper.get('mocks')?.items() ?? [];
}

/** Counts the mocks in a native document without translating them. */
export function countNative(document: Json): number {
  const countIn = (item: Json): number => (isObject(item) && Array.isArray(item.mocks) ? item.mocks.length : 1);
  return Array.isArray(document) ? document.reduce<number>((sum, item) => sum + countIn(item), 0) : countIn(document);
}

/** Reads `{"mocks": […]}`, a bare list, or one definition. */
export function readNative(document: Json, { name, ownId }: ImportContext): Translation {
  const translation = new Translation();
  const root = new Field(document);
  if (!isWrapper(root) && !Array.isArray(document)) translation.entries.push(translateMock(root, ownId, false));
  else {
    // A YAML file with several documents is parsed as a list, and each document may have "mocks".
    const items = root.oneOrMore().flatMap((item) => (isWrapper(item) ? itemsIn(item) : item));
    for (const [index, item] of items.entries())
      translation.entries.push(translateMock(item, `${name}-${index + 1}`, true));
  }
  return translation;
}
