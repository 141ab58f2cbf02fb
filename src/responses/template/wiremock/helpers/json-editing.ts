import { isObject, type Json, type JsonObject, member, objectOf, stringifyJson } from '../../../../lib/json/value.ts';
import { asBoolean, errorText, type HelperCall, renderBlock, type WireMockHelper } from '../helper.ts';
import { isAbsent } from '../values.ts';
import { asJacksonValue, runSearch, tryCompilePath, tryParseJson } from './json.ts';

// The helpers that take JSON text, edit it, and return JSON text.

type Keys = (string | number)[];

/** Returns the text of the helper's block, or else its second argument. */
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
  if (typeof value !== 'string') return errorText('Base JSON parameter must be a string');
  const base = tryParseJson(value);
  if (!isObject(base))
    return errorText(`Base JSON is not ${base === undefined ? 'valid JSON' : 'a JSON object'} ('${value}')`);
  const text = operandOf(call);
  if (typeof text !== 'string') return errorText('JSON to merge must be a string');
  const other = tryParseJson(text);
  if (!isObject(other))
    return errorText(`JSON to merge is not ${other === undefined ? 'valid JSON' : 'a JSON object'} ('${text}')`);
  return stringifyJson(asJacksonValue(merged(base, other, asBoolean(hash.removeNulls ?? false))));
}

/** Returns a copy without the values at the `removed` locations, and without null members, as WireMock does. */
function without(value: Json, removed: ReadonlySet<string>, keys: Keys = []): Json {
  const isKept = (key: string | number): boolean => !removed.has(JSON.stringify([...keys, key]));
  if (Array.isArray(value))
    return value.flatMap((item, index) => (isKept(index) ? [without(item, removed, [...keys, index])] : []));
  if (!isObject(value)) return value;
  const kept = Object.entries(value).filter(([key, item]) => item !== null && isKept(key));
  return objectOf(new Map(kept.map(([key, item]) => [key, without(item, removed, [...keys, key])])));
}

const serialize = (value: Json, removed: Keys[] = []): string =>
  stringifyJson(asJacksonValue(without(value, new Set(removed.map((keys) => JSON.stringify(keys))))));

function jsonRemove(call: HelperCall): string {
  const { value, params } = call;
  const [expression] = params;
  if (typeof value !== 'string') return errorText('Input JSON must be a string');
  if (value === 'null') return value;
  if (params.length !== 1) return errorText('A single JSONPath expression parameter must be supplied');
  if (typeof expression !== 'string') return errorText('JSONPath parameter must be a string');
  const [document, path] = [tryParseJson(value), tryCompilePath(expression)];
  if (document === undefined) return errorText(`Input JSON string is not valid JSON ('${value}')`);
  if (!path) return errorText(`JSONPath parameter is not a valid JSONPath expression ('${expression}')`);
  const locations = runSearch(call, path, () => path.locate(document));
  if (locations?.some((keys) => keys.length === 0))
    return errorText(`Delete operation cannot be applied to JSONPath expression ('${expression}')`);
  return locations?.length ? serialize(document, locations) : value;
}

/** Returns the list that `jsonArrayAdd` adds to, or else an error text. */
function targetList(call: HelperCall, text: string, document: Json): Json[] | string {
  const expression = call.hash.jsonPath ?? '$';
  if (typeof expression !== 'string') return errorText('jsonPath option must be a string');
  const path = tryCompilePath(expression);
  if (!path) return errorText(`jsonPath option is not valid JSONPath expression ('${expression}')`);
  const list = runSearch(call, path, () => path.read(document));
  const detail = isAbsent(call.hash.jsonPath) ? `'${text}'` : `root: '${text}', jsonPath: '${expression}'`;
  return Array.isArray(list) ? list : errorText(`Target JSON is not a JSON array (${detail})`);
}

function jsonArrayAdd(call: HelperCall): string {
  const { value } = call;
  const { flatten = false, maxItems = Number.MAX_SAFE_INTEGER } = call.hash;
  if (typeof value !== 'string') return errorText('Base JSON must be a string');
  const document = tryParseJson(value);
  if (document === undefined) return errorText(`Base JSON is not valid JSON ('${value}')`);
  const list = targetList(call, value, document);
  if (typeof list === 'string') return list;
  const text = operandOf(call);
  if (typeof text !== 'string') return errorText('Item-to-add JSON must be a string');
  const item = tryParseJson(text);
  if (item === undefined) return errorText(`Item-to-add JSON is not valid JSON ('${text}')`);
  if (typeof flatten !== 'boolean') return errorText('flatten option must be a boolean');
  if (typeof maxItems !== 'number') return errorText('maxItems option must be an integer');
  if (maxItems < 0) return errorText('maxItems option integer must be positive');
  for (const added of flatten && Array.isArray(item) ? item : [item]) list.push(added);
  list.splice(0, Math.max(0, list.length - maxItems));
  return serialize(document);
}

export const JSON_EDITING_HELPERS: Record<string, WireMockHelper> = { jsonMerge, jsonRemove, jsonArrayAdd };
