const MAX_KEPT = 1024;
const MAX_KEY_LENGTH = 1024;

/**
 * Lets mocks share one copy of what they have in common. That saves memory, and above all cache misses:
 * among thousands of mocks, whatever a request touches that is one mock's own is cold.
 */
export function interner<T>(): (key: string, make: () => T) => T {
  const kept = new Map<string, T>();
  return (key, make) => {
    const value = kept.get(key) ?? make();
    if (kept.size === MAX_KEPT) kept.clear();
    if (key.length <= MAX_KEY_LENGTH) kept.set(key, value);
    return value;
  };
}

/** A copy without the spare capacity that an array gets while it grows. For arrays that every mock keeps. */
export function compact<T>(items: readonly T[]): T[] {
  return items.slice();
}
