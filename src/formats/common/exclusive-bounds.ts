import type { JsonObject } from '../../lib/json/value.ts';

/** Rewrites the boolean `exclusiveMinimum` and `exclusiveMaximum` of older schemas as numbers, in place. */
export function withExclusiveBounds(schema: JsonObject): JsonObject {
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    const { [flag]: isExclusive, [bound]: limit } = schema;
    if (typeof isExclusive !== 'boolean') continue;
    delete schema[flag];
    if (!isExclusive || limit === undefined) continue;
    schema[flag] = limit;
    delete schema[bound];
  }
  return schema;
}
