import { isObject } from '../../lib/json/value.ts';
import { linesOf } from '../../request/header-lines.ts';
import type { Field } from '../common/field.ts';
import type { SavedHeader } from '../common/saved-message.ts';

// Reads bytes and headers as nock writes them, in both requests and responses.

export const HEX = /^(?:[\da-f]{2})*$/i;

export const hexIn = (field: Field): Buffer =>
  HEX.test(field.text()) ? Buffer.from(field.text(), 'hex') : field.refuse('must be hex');

export function headersIn(field: Field | undefined): SavedHeader[] {
  if (!field) return [];
  if (isObject(field.value)) {
    return field
      .members()
      .flatMap(([name, values]) => values.oneOrMore().map((value): SavedHeader => [name, value.text()]));
  }
  const texts = field.items().flatMap((item) => item.oneOrMore().map((text) => text.text()));
  return texts.length % 2 === 0 ? linesOf(texts) : field.refuse('must have a value for each name');
}
