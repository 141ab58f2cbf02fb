import { fitsJson } from '../../../lib/json/compare.ts';
import { isObject, type Json, type JsonObject } from '../../../lib/json/value.ts';
import type { Definitions } from './definitions.ts';
import { numberOf } from './keywords.ts';

/** One alternative of a schema, with its `$ref`, `allOf`, `anyOf` and `oneOf` merged in. */
interface FlatSchema {
  schema: JsonObject;
  /** The references that were followed to build the schema. */
  references: string[];
}

const MAX_ALTERNATIVES = 12;

function mergeKeyword(key: string, a: Json, b: Json): Json {
  if (key === 'required') return [...new Set([a, b].flat() as string[])];
  if (key === 'items') return { allOf: [a, b] };
  if (key === 'enum') return (a as Json[]).filter((value) => (b as Json[]).some((other) => fitsJson(value, other)));
  if (/^(?:min|exclusiveMin)/.test(key)) return numberOf(a) > numberOf(b) ? a : b;
  if (/^(?:max|exclusiveMax)/.test(key)) return numberOf(a) < numberOf(b) ? a : b;
  if (key === 'type') {
    const widened = (types: Json): Json[] =>
      [types].flat().flatMap((type) => (type === 'number' ? [type, 'integer'] : type));
    return widened(a).filter((type) => widened(b).includes(type));
  }
  if (key !== 'properties') return b;
  const properties = { ...(a as JsonObject) };
  for (const [name, schema] of Object.entries(b as JsonObject)) {
    properties[name] = Object.hasOwn(properties, name) ? { allOf: [properties[name] as Json, schema] } : schema;
  }
  return properties;
}

function merge(a: FlatSchema, b: FlatSchema): FlatSchema {
  const schema = { ...a.schema };
  // An example of one part is dropped if the other part adds properties, since the example would lack them.
  if (b.schema.properties || b.schema.required) delete schema.examples;
  for (const [key, value] of Object.entries(b.schema)) {
    if (key === 'examples' && (a.schema.properties || a.schema.required)) continue;
    schema[key] = schema[key] === undefined ? value : mergeKeyword(key, schema[key], value);
  }
  return { schema, references: [...a.references, ...b.references] };
}

/** Returns a few of a schema's alternatives. Each union starts at index `offset`, and `onStep` counts the work. */
export function flatten(schema: Json, definitions: Definitions, offset: number, onStep: () => void): FlatSchema[] {
  onStep();
  if (!isObject(schema)) return schema === false ? [] : [{ schema: {}, references: [] }];
  const { $ref, allOf = [], anyOf, oneOf, examples, default: defaultValue, ...own } = schema;
  const inner = (part: Json): FlatSchema[] => flatten(part, definitions, offset, onStep);
  const unions = [anyOf, oneOf].flatMap((list) => {
    if (!Array.isArray(list)) return [];
    const rotated = [...list.slice(offset % list.length), ...list.slice(0, offset % list.length)]
      .slice(0, MAX_ALTERNATIVES)
      .flatMap(inner);
    return [rotated.sort((a, b) => Number(a.schema.type === 'null') - Number(b.schema.type === 'null'))];
  });
  const referred =
    typeof $ref === 'string'
      ? [inner(definitions.follow($ref)).map((flat) => ({ ...flat, references: [$ref, ...flat.references] }))]
      : [];
  const alternatives = [...referred, ...(allOf as Json[]).map(inner), ...unions].reduce(
    (starts, parts) => starts.flatMap((start) => parts.map((part) => merge(start, part))).slice(0, MAX_ALTERNATIVES),
    [{ schema: own, references: [] }],
  );
  // The schema's own examples and default describe the whole value, so they replace those of its parts.
  const ownExamples = {
    ...(examples !== undefined && { examples }),
    ...(defaultValue !== undefined && { default: defaultValue }),
  };
  // `oneOf: true` tells the sampler that a value may be invalid because it fits two alternatives.
  return alternatives.map((flat) => ({
    ...flat,
    schema: { ...flat.schema, ...ownExamples, ...(oneOf && { oneOf: true }) },
  }));
}
