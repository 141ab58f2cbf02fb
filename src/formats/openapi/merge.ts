import { fitsJson } from '../../lib/json/compare.ts';
import { isObject, type Json, type JsonObject } from '../../lib/json/value.ts';
import { numberOf } from './keywords.ts';
import type { Schemas } from './schemas.ts';

/** One alternative of a schema, with its `$ref`, `allOf`, `anyOf` and `oneOf` merged in. */
export interface Flat {
  schema: JsonObject;
  /** The references that were followed to build the schema. */
  references: string[];
}

const MAX_WAYS = 12;

function both(key: string, a: Json, b: Json): Json {
  if (key === 'required') return [...new Set([a, b].flat() as string[])];
  if (key === 'items') return { allOf: [a, b] };
  if (key === 'enum') return (a as Json[]).filter((one) => (b as Json[]).some((other) => fitsJson(one, other)));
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

function merged(a: Flat, b: Flat): Flat {
  const schema = { ...a.schema };
  // An example of one part is dropped if the other part adds properties, since the example would lack them.
  if (b.schema.properties || b.schema.required) delete schema.examples;
  for (const [key, value] of Object.entries(b.schema)) {
    if (key === 'examples' && (a.schema.properties || a.schema.required)) continue;
    schema[key] = schema[key] === undefined ? value : both(key, schema[key], value);
  }
  return { schema, references: [...a.references, ...b.references] };
}

/** Returns a few of a schema's alternatives. Each union starts at index `offset`, and `onStep` counts the work. */
export function waysOf(schema: Json, schemas: Schemas, turn: number, charge: () => void): Flat[] {
  charge();
  if (!isObject(schema)) return schema === false ? [] : [{ schema: {}, references: [] }];
  const { $ref, allOf = [], anyOf, oneOf, examples, default: usual, ...own } = schema;
  const inner = (one: Json): Flat[] => waysOf(one, schemas, turn, charge);
  const choices = [anyOf, oneOf].flatMap((list) => {
    if (!Array.isArray(list)) return [];
    const rotated = [...list.slice(turn % list.length), ...list.slice(0, turn % list.length)]
      .slice(0, MAX_WAYS)
      .flatMap(inner);
    return [rotated.sort((a, b) => Number(a.schema.type === 'null') - Number(b.schema.type === 'null'))];
  });
  const referred =
    typeof $ref === 'string'
      ? [inner(schemas.follow($ref)).map((way) => ({ ...way, references: [$ref, ...way.references] }))]
      : [];
  const ways = [...referred, ...(allOf as Json[]).map(inner), ...choices].reduce(
    (starts, parts) => starts.flatMap((start) => parts.map((part) => merged(start, part))).slice(0, MAX_WAYS),
    [{ schema: own, references: [] }],
  );
  // The schema's own examples and default describe the whole value, so they replace those of its parts.
  const shown = { ...(examples !== undefined && { examples }), ...(usual !== undefined && { default: usual }) };
  // `oneOf: true` tells the sampler that a value may be invalid because it fits two alternatives.
  return ways.map((way) => ({ ...way, schema: { ...way.schema, ...shown, ...(oneOf && { oneOf: true }) } }));
}
