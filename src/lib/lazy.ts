import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Computes a value on first use, and caches it. */
export function lazy<T>(compute: () => T): () => T {
  let cached: { value: T } | undefined;
  return () => {
    cached ??= { value: compute() };
    return cached.value;
  };
}

/** Works like `lazy` for a promise, but does not cache a rejection, so the next call tries again. */
export function lazyWithRetry<T>(compute: () => Promise<T>): () => Promise<T> {
  let cached: Promise<T> | undefined;
  return () => {
    cached ??= compute().catch((error) => {
      cached = undefined;
      throw error;
    });
    return cached;
  };
}

/** Loads a heavy package on first use. Loading is synchronous, so that matching a request never needs a promise. */
export function lazyPackage<T>(name: string): () => T {
  return lazy(() => require(name) as T);
}
