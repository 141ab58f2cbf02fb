const MAX_ENTRIES = 1024;
const MAX_KEY_LENGTH = 1024;

/**
 * Returns a bounded cache through which mocks share one copy of equal values. That saves memory and, above all, CPU
 * cache misses: among thousands of mocks, an object that only one mock uses is rarely in the CPU's cache.
 */
export function interner<T>(): (key: string, create: () => T) => T {
  const cache = new Map<string, T>();
  return (key, create) => {
    const value = cache.get(key) ?? create();
    if (cache.size === MAX_ENTRIES) cache.clear();
    if (key.length <= MAX_KEY_LENGTH) cache.set(key, value);
    return value;
  };
}

/** Copies an array to drop the spare capacity left from its growth, which adds up when every mock keeps one. */
export function compact<T>(items: readonly T[]): T[] {
  return items.slice();
}
