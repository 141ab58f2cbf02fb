import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Computes a value on first use, and keeps it. */
export function lazy<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => {
    kept ??= { value: compute() };
    return kept.value;
  };
}

/** Like `lazy`, but a failure is not kept. */
export function untilItWorks<T>(compute: () => Promise<T>): () => Promise<T> {
  let kept: Promise<T> | undefined;
  return () => {
    kept ??= compute().catch((error) => {
      kept = undefined;
      throw error;
    });
    return kept;
  };
}

/** Loads a heavy package on first use. Synchronous, so that matching a request never needs a promise. */
export function lazyPackage<T>(name: string): () => T {
  return lazy(() => require(name) as T);
}
