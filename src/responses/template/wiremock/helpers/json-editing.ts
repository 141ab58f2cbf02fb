import { isObject, type Json, type JsonObject, member, objectOf, stringifyJson } from '../../../../lib/json/value.ts';
import { asBoolean, complaint, type HelperCall, renderBlock, type WireMockHelper } from '../helper.ts';
import { isAbsent } from '../values.ts';
import { asJacksonValue, parsedOrNothing, pathOrNothing, searching } from './json.ts';

// The helpers that take JSON as text, change it, and give text again.

type Keys = (string | number)[];

/** The text of the helper's block, or else its second argument. */
const operandOf = (call: HelperCall): unknown => (call.block ? renderBlock(call) : call.params[0]);

function merged(base: JsonObject, other: JsonObject, removesNulls: boolean): JsonObject {
  const members = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(other)) {
    const own = member(base, key);
    if (removesNulls && value === null) members.delete(key);
    else members.set(key, isObject(own) && isObject(value) ? merged(own, value, removesNulls) : value);
  }
  return objectOf(members);
}

function jsonMerge(call: HelperCall): string {
  const { value, hash } = call;
  if (typeof value !== 'string') return complaint('Base JSON parameter must be a string');
  const base = parsedOrNothing(value);
  if (!isObject(base))
    return complaint(`Base JSON is not ${base === undefined ? 'valid JSON' : 'a JSON object'} ('${value}')`);
  const text = operandOf(call);
  if (typeof text !== 'string') return complaint('JSON to merge must be a string');
  const other = parsedOrNothing(text);
  if (!isObject(other))
    return complaint(`JSON to merge is not ${other === undefined ? 'valid JSON' : 'a JSON object'} ('${text}')`);
  return stringifyJson(asJacksonValue(merged(base, other, asBoolean(hash.removeNulls ?? false))));
}

/** A copy without the values at these places. Members that are null go too, since WireMock writes none. */
function without(value: Json, removed: ReadonlySet<string>, keys: Keys = []): Json {
  const isKept = (key: string | number): boolean => !removed.has(JSON.stringify([...keys, key]));
  if (Array.isArray(value))
    return value.flatMap((item, index) => (isKept(index) ? [without(item, removed, [...keys, index])] : []));
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([key, item]) => item !== null && isKept(key));
  return objectOf(new Map(kept.map(([key, item]) => [key, without(item, removed, [...keys, key])])));
}

const written = (value: Json, removed: Keys[] = []): string =>
  stringifyJson(asJacksonValue(without(value, new Set(removed.map((keys) => JSON.stringify(keys))))));

function jsonRemove(call: HelperCall): string {
  const { value, params } = call;
  const [expression] = params;
  if (typeof value !== 'string') return complaint('Input JSON must be a string');
  if (value === 'null') return value;
  if (params.length !== 1) return complaint('A single JSONPath expression parameter must be supplied');
  if (typeof expression !== 'string') return complaint('JSONPath parameter must be a string');
  const [document, path] = [parsedOrNothing(value), pathOrNothing(expression)];
  if (document === undefined) return complaint(`Input JSON string is not valid JSON ('${value}')`);
  if (!path) return complaint(`JSONPath parameter is not a valid JSONPath expression ('${expression}')`);
  const places = searching(call, path, () => path.locate(document));
  if (places?.some((keys) => keys.length === 0))
    return complaint(`Delete operation cannot be applied to JSONPath expression ('${expression}')`);
  return places?.length ? written(document, places) : value;
}

/** The list that `jsonArrayAdd` adds to, or its complaint. */
function targetList(call: HelperCall, text: string, document: Json): Json[] | string {
  const expression = call.hash.jsonPath ?? '$';
  if (typeof expression !== 'string') return complaint('jsonPath option must be a string');
  const path = pathOrNothing(expression);
  if (!path) return complaint(`jsonPath option is not valid JSONPath expression ('${expression}')`);
  const list = searching(call, path, () => path.read(document));
  const detail = isAbsent(call.hash.jsonPath) ? `'${text}'` : `root: '${text}', jsonPath: '${expression}'`;
  return Array.isArray(list) ? list : complaint(`Target JSON is not a JSON array (${detail})`);
}

function jsonArrayAdd(call: HelperCall): string {
  const { value } = call;
  const { flatten = false, maxItems = Number.MAX_SAFE_INTEGER } = call.hash;
  if (typeof value !== 'string') return complaint('Base JSON must be a string');
  const document = parsedOrNothing(value);
  if (document === undefined) return complaint(`Base JSON is not valid JSON ('${value}')`);
  const list = targetList(call, value, document);
  if (typeof list === 'string') return list;
  const text = operandOf(call);
  if (typeof text !== 'string') return complaint('Item-to-add JSON must be a string');
  const item = parsedOrNothing(text);
  if (item === undefined) return complaint(`Item-to-add JSON is not valid JSON ('${text}')`);
  if (typeof flatten !== 'boolean') return complaint('flatten option must be a boolean');
  if (typeof maxItems !== 'number') return complaint('maxItems option must be an integer');
  if (maxItems < 0) return complaint('maxItems option integer must be positive');
  for (const one of flatten && Array.isArray(item) ? item : [item]) list.push(one);
  list.splice(0, Math.max(0, list.length - maxItems));
  return written(document);
}

export const JSON_EDITING_HELPERS: Record<string, WireMockHelper> = { jsonMerge, jsonRemove, jsonArrayAdd };
