import { isUtf8 } from 'node:buffer';
import { isObject } from '../../lib/json/value.ts';
import { escapeRegex } from '../../lib/text/regex.ts';
import { isHopByHop } from '../../request/header-lines.ts';
import type { Rule } from '../../rules/condition.ts';
import { fieldRules } from '../common/exact-request.ts';
import { Field } from '../common/field.ts';
import { allOf, anyOf, not } from '../common/rules.ts';
import { type Decompressor, headerValue, type SavedHeader } from '../common/saved-message.ts';
import { HEX } from './notation.ts';

const TRANSPORT_HEADERS = /^(?:host|content-length|(?:accept|content)-encoding)$/i;
/** A longer text is compared exactly, since its regex would be slow. */
const MAX_REGEX_LENGTH = 20_000;

export function headerRules(entry: Field): Rule[] {
  const wanted = (entry.get('reqheaders')?.members() ?? []).filter(
    ([name]) => !TRANSPORT_HEADERS.test(name) && !isHopByHop(name),
  );
  const rules = wanted.map(([name, field]) => {
    const values = field.oneOrMore().map((value) => value.text());
    const joined = { type: 'headerEquals', name, value: [values.join()] };
    return values.length > 1
      ? anyOf([{ ...joined, value: values }, joined, { ...joined, value: [values.join(', ')] }])
      : joined;
  });
  const unwanted = entry.get('badheaders')?.items() ?? [];
  return [...rules, ...unwanted.map((name) => not({ type: 'headerExists', name: name.text() }))];
}

/** nock ignores line breaks, and writes a body that is not UTF-8 as hex. */
function textRule(body: Field, lines: SavedHeader[], decompress: Decompressor): Rule {
  const text = body.value === null ? '' : body.text();
  const bytes = HEX.test(text) ? Buffer.from(text, 'hex') : undefined;
  if (bytes && !isUtf8(bytes)) {
    const base64 = (decompress(body, bytes, headerValue(lines, 'content-encoding')) ?? bytes).toString('base64');
    return anyOf([
      { type: 'bodyEquals', base64 },
      { type: 'bodyEquals', value: text },
    ]);
  }
  const isMultipart = headerValue(lines, 'content-type').includes('multipart');
  if (!/[\r\n]/.test(text) || text.length > MAX_REGEX_LENGTH || isMultipart) return { type: 'bodyEquals', value: text };
  const escapedLines = text.split(/[\r\n]+/).map(escapeRegex);
  return { type: 'bodyMatches', value: `^${escapedLines.join('[\\r\\n]*')}$` };
}

/** Flattens an object into form fields such as `a[b]`. A null, which no form can hold, yields no values. */
function* formFieldsIn(field: Field, name: string): Generator<[name: string, values: string[]]> {
  const { value } = field;
  const items = [value].flat();
  if (!isObject(value) && items.every((item) => !isObject(item) && !Array.isArray(item))) {
    yield [name, items.includes(null) ? [] : field.oneOrMore().map((item) => item.text())];
  } else {
    for (const [key, item] of Object.entries(value as object))
      yield* formFieldsIn(new Field(item), name === '' ? key : `${name}[${key}]`);
  }
}

/** In nock, a body that is an object matches both JSON and a form with the same fields. */
export function bodyRule(body: Field, lines: SavedHeader[], decompress: Decompressor): Rule {
  const { value } = body;
  if (!isObject(value) && !Array.isArray(value)) return textRule(body, lines, decompress);
  const json = { type: 'jsonEquals', value };
  if (!isObject(value) || headerValue(lines, 'content-type').includes('json')) return json;
  const fields = [...formFieldsIn(body, '')];
  return fields.some(([, values]) => values.length === 0)
    ? json
    : anyOf([json, allOf(fieldRules('form', new Map(fields)))]);
}
