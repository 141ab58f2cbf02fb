import { isObject, type Json, textOrJson } from '../../../lib/json/value.ts';
import type { Field } from '../../common/field.ts';
import { replayableHeaders, type SavedHeader, withoutEncoding } from '../../common/saved-message.ts';
import { examplesIn } from '../examples.ts';
import { contentOf, type Operation } from '../operation.ts';
import { isNextPageHeader, withoutNextLink } from '../samples/paging.ts';
import { sampleOf } from '../samples/sample.ts';
import { HTTP_DATE } from '../samples/string-formats.ts';
import { hasKeyword } from '../schemas/inheritance.ts';

/** Clients parse these headers, so the sample "string" would break them. */
const PARSEABLE_VALUES: [name: RegExp, value: string][] = [
  [/^(?:date|last-modified|expires|sunset)$/i, HTTP_DATE],
  [/^(?:retry-after|age)$/i, '0'],
];

/** Serializes a value in the style `simple`, which is the only style for headers. */
function textOf(value: Json, header: Field): string {
  if (!isObject(value) || header.get('content')) return [value].flat().map(textOrJson).join();
  const joiner = header.get('explode')?.boolean() ? '=' : ',';
  return Object.entries(value)
    .map(([key, item]) => key + joiner + textOrJson(item))
    .join();
}

function exampleOrSample(name: string, header: Field, operation: Operation): string | undefined {
  const { references, isSwagger, sampling, warn } = operation;
  const holder = contentOf(header, operation)[0]?.[1] ?? header;
  const schema = isSwagger ? header : holder.get('schema');
  const example = [
    ...examplesIn(header, operation),
    ...(holder === header ? [] : examplesIn(holder, operation)),
  ][0]?.content();
  if (example) return 'bytes' in example ? example.bytes.toString() : textOf(example.data, header);
  // A generated CORS header would make browsers block every page's requests.
  const hasExample = schema && hasKeyword(schema, ['example', 'examples'], references);
  if (/^access-control-/i.test(name) && !hasExample) return undefined;
  if (!schema) return '';
  const parseable = PARSEABLE_VALUES.find(([pattern]) => pattern.test(name))?.[1];
  const text = textOf(sampleOf(schema, sampling, warn, name), header);
  const isGenerated = !hasExample && !hasKeyword(schema, ['default', 'enum', 'const', 'pattern', 'format'], references);
  return parseable !== undefined && isGenerated && !/^\d+$/.test(text) ? parseable : text;
}

/** Returns the headers that a response declares, each with its example or a sample. */
export function declaredHeaders(response: Field, operation: Operation): SavedHeader[] {
  const lines = (response.get('headers')?.members() ?? []).flatMap(([name, written]): SavedHeader[] => {
    if (!/^(?!content-type$)[\w-]+$/i.test(name)) return [];
    const header = operation.references.resolve(written);
    if (isNextPageHeader(name)) return header.get('required')?.value === true ? [[name, '']] : [];
    const value = exampleOrSample(name, header, operation);
    const kept = value !== undefined && /^link$/i.test(name) ? withoutNextLink(value) : value;
    return kept === undefined ? [] : [[name, kept]];
  });
  return replayableHeaders(withoutEncoding(lines), false);
}
