import { isObject, type Json, type JsonObject, MAX_DEPTH, objectOf } from '../../lib/json/value.ts';
import { percentDecode } from '../../lib/text/percent.ts';
import { quote } from '../../lib/text/quote.ts';
import type { Field } from '../common/field.ts';
import type { Operation } from './operation.ts';
import { isRemote, pathFrom, type References } from './references.ts';

/** An example is either data that must still be serialized in its media type, or the exact bytes to send. */
export type ExampleContent = { data: Json } | { bytes: Buffer };

export interface Example {
  name: string | undefined;
  field: Field;
  content(): ExampleContent;
}

/** Limits an expanded example, since a few references that each use the next one twice would fill the memory. */
const MAX_VALUES = 1_000_000;
const EXAMPLE_KEY = /^(?:summary|description|(?:data|serialized|external)Value|value|x-.*)$/;

const isReference = (value: Json): boolean =>
  isObject(value) && typeof value.$ref === 'string' && Object.keys(value).length === 1;

/** Returns true if a reference's target is an Example Object, and not data that happens to have a `value`. */
function isExampleObject({ value, pointer }: Field): boolean {
  if (!isObject(value)) return false;
  const keys = Object.keys(value);
  const isWrapper = keys.some((key) => /[vV]alue$/.test(key)) && keys.every((key) => EXAMPLE_KEY.test(key));
  return isWrapper && (/[/#]examples\/[^/]+$/.test(pointer) || keys.includes('summary'));
}

/** Returns an example's data with each `$ref` replaced by its target. A broken or circular `$ref` is kept as data. */
export function withReferencesFollowed(example: Field, references: References): Json {
  let count = 0;
  const expand = (field: Field, followed: readonly Json[], depth: number): Json => {
    const { value } = field;
    if (++count > MAX_VALUES || depth > MAX_DEPTH) example.refuse('its references make it too large; write it out');
    const target = isReference(value) ? references.find(field.require('$ref')) : undefined;
    if (target && !followed.includes(target.value)) {
      const data = isExampleObject(target) ? (target.get('dataValue') ?? target.get('value')) : undefined;
      return expand(data ?? target, [...followed, target.value], depth + 1);
    }
    if (Array.isArray(value)) return field.items().map((item) => expand(item, followed, depth + 1));
    if (!isObject(value)) return value;
    const expanded = (key: string): [string, Json] => {
      const inner = field.get(key);
      return [key, inner ? expand(inner, followed, depth + 1) : null];
    };
    return objectOf(new Map(Object.keys(value).map(expanded)));
  };
  return expand(example, [], 0);
}

function externalBytes(location: Field, { attachment, warn }: Operation): Buffer | undefined {
  try {
    if (isRemote(location.text())) throw new Error('nothing is fetched; save it beside the description');
    return attachment(pathFrom(location, percentDecode(location.text())));
  } catch (error) {
    warn(location, `${quote(location.text())} is left out: ${(error as Error).message}`);
    return undefined;
  }
}

function dataExample(name: string | undefined, field: Field, references: References): Example {
  return { name, field, content: () => ({ data: withReferencesFollowed(field, references) }) };
}

/** Reads an Example Object. An external file is read at once, so that `--watch` knows about it. */
function exampleOf(name: string | undefined, field: Field, operation: Operation): Example | undefined {
  const { references, warn } = operation;
  if (!isObject(field.value)) return dataExample(name, field, references);
  const [serialized, external] = [field.get('serializedValue'), field.get('externalValue')];
  const data = field.get('dataValue') ?? field.get('value');
  const bytes = serialized
    ? Buffer.from(serialized.text())
    : external && !field.get('value') && externalBytes(external, operation);
  if (bytes) return { name, field, content: () => ({ bytes }) };
  if (data) return dataExample(name, data, references);
  const { value, dataValue } = field.value as JsonObject;
  if (value === null || dataValue === null) return { name, field, content: () => ({ data: null }) };
  if (!external) warn(field, 'it has no "value", so it is left out');
  return undefined;
}

/** Returns the examples of a media type or a header: its `example`, then its `examples`. */
export function examplesIn(holder: Field, operation: Operation): Example[] {
  const { references } = operation;
  const [written, named] = [holder.get('example'), holder.get('examples')];
  const plain = written && isReference(written.value) ? references.resolve(written) : written;
  const isWrapped = plain && plain !== written && isExampleObject(plain);
  const first =
    plain && (isWrapped ? exampleOf(undefined, plain, operation) : dataExample(undefined, plain, references));
  const map = named && isReference(named.value) ? references.resolve(named) : named;
  const others = (isObject(map?.value) ? map.members() : []).map(([name, field]) =>
    exampleOf(name, references.resolve(field), operation),
  );
  return [first, ...others].filter((example) => example !== undefined);
}

export const swaggerExample = (field: Field, { references }: Operation): Example =>
  dataExample(undefined, field, references);
