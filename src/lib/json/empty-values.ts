import type { JsonObject } from './value.ts';

// In YAML, a key with nothing after it is null. In data it stays null, but an optional field then counts as unset.

const emptyKeys = new WeakMap<JsonObject, ReadonlySet<string>>();

export function markEmpty(object: JsonObject, keys: ReadonlySet<string>): JsonObject {
  if (keys.size > 0) emptyKeys.set(object, keys);
  return object;
}

/** Returns whether the member was left empty in YAML, rather than written as `null`. */
export function wasLeftEmpty(object: JsonObject, key: string): boolean {
  return object[key] === null && (emptyKeys.get(object)?.has(key) ?? false);
}

/**
 * Deletes an empty member from the source document. A mock keeps its rules as they were written, and in its export or
 * in Redis, which are JSON, the member would turn into a plain null.
 */
export function unset(object: JsonObject, key: string): void {
  delete object[key];
}
